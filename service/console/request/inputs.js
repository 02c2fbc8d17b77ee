// What a job starts from: an example, a file, a stored network or an earlier job.
// An input is {title, choice?, network, networkId?, jobId?, format?, warnings?, request}; `request` is
// less its network.

import { Refusal, get, networkDescription, parseJson, post, storedNetwork } from "../api.js";
import { networkTitle } from "../words.js";

const LONGEST_NAME = 200;

// A what-if must not take the place of the job that a dashboard follows, nor call its receiver.
const OF_THAT_JOB_ALONE = ["name", "meta", "keep_last", "callback_url"];

/** `choice` is `example/NAME` or `stored/ID`. */
export async function chosenInput(choice) {
  const [kind, name] = choice.split("/");
  if (kind === "stored") return storedInput(name);
  const { network, ...request } = await get(`examples/${encodeURIComponent(name)}`);
  return { title: network.name, choice, network, request };
}

export function studyInput({ job, request, base, title }) {
  if (!base) return null;
  return {
    title: title ?? "The job's network",
    choice: job.network_id && `stored/${job.network_id}`,
    network: base,
    networkId: job.network_id,
    jobId: job.id,
    hasResult: Boolean(job.result),
    request: Object.fromEntries(Object.entries(request).filter(([field]) => !OF_THAT_JOB_ALONE.includes(field))),
  };
}

/** The API sees the file first, as it refuses what JSON.parse lets pass, such as a key with two values. */
export async function fileInput(file) {
  try {
    return await uploaded(file.name, file, {});
  } catch (error) {
    const content = error.problem?.code === "invalid_input" && (await parsed(file));
    if (!content?.calculation || !(content.network || content.network_id)) throw error;
    const { network, network_id: networkId, ...request } = content;
    if (network && networkId) throw new Refusal({ detail: "Give either network or network_id, not both." });
    if (network) return uploaded(file.name, JSON.stringify(network), request);
    return { ...(await storedInput(networkId)), title: file.name, request };
  }
}

/** The field of a request that names the network. An example is stored, once, so that its jobs can be compared. */
export async function networkOf({ network, networkId, jobId }) {
  if (networkId) return { network_id: networkId };
  if (jobId) return { network };
  const text = JSON.stringify(network);
  const { networks } = await get("v1/networks?limit=200");
  for (const { id } of networks.filter(({ name }) => name === network.name)) {
    if (JSON.stringify(await storedNetwork(id)) === text) return { network_id: id };
  }
  return { network_id: (await post("v1/networks", text)).id };
}

async function storedInput(networkId) {
  const [network, description] = await Promise.all([storedNetwork(networkId), networkDescription(networkId)]);
  const { format, warnings } = description;
  const title = networkTitle(description) ?? "Stored network";
  return { title, choice: `stored/${networkId}`, network, networkId, format, warnings, request: {} };
}

async function uploaded(fileName, body, request) {
  const query = new URLSearchParams({ file_name: [...fileName].slice(0, LONGEST_NAME).join("") });
  const { id } = await post(`v1/networks?${query}`, body);
  return { ...(await storedInput(id)), request };
}

async function parsed(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return parseJson(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    return null;
  }
}
