// What a job starts from: an example, a file or a stored network.
// An input is {title, choice?, network, networkId?, warnings?, request}; `request` is a job request less its network.

import { Refusal, get, networkPath, post } from "../api.js";

export async function exampleInput(name) {
  const { network, ...request } = await get(`examples/${name}`);
  return { title: network.name, choice: `example/${name}`, network, request };
}

export async function storedInput(networkId) {
  const network = await get(networkPath(networkId));
  return { title: network.name ?? "Stored network", choice: `stored/${networkId}`, network, networkId, request: {} };
}

/** The API sees the file first, as it refuses what JSON.parse lets pass, such as a key with two values. */
export async function fileInput(file) {
  try {
    return await uploaded(file.name, file, {});
  } catch (error) {
    const content = error.problem?.code === "invalid_input" && (await parsed(file));
    if (!content?.calculation || !(content.network || content.network_id)) throw error;
    const { network, ...request } = content;
    if (network && request.network_id) throw new Refusal({ detail: "Give either network or network_id, not both." });
    if (network) return uploaded(file.name, JSON.stringify(network), request);
    return { ...(await storedInput(request.network_id)), title: file.name, choice: null, request };
  }
}

/** Jobs run on stored networks, so that a job's link can draw its diagram. An example is stored only once. */
export async function storedId(input) {
  if (input.networkId) return input.networkId;
  const text = JSON.stringify(input.network);
  const { networks } = await get("v1/networks?limit=200");
  const namesake = networks.find(({ name }) => name === input.network.name);
  if (namesake && JSON.stringify(await get(networkPath(namesake.id))) === text) return namesake.id;
  return (await post("v1/networks", text)).id;
}

async function uploaded(title, body, request) {
  const { id, warnings } = await post("v1/networks", body);
  return { ...(await storedInput(id)), title, choice: null, warnings, request };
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

/** An integer id too long for a float is kept as its text, which means the same to the API. */
export function parseJson(text) {
  const isRounded = (value) => Number.isInteger(value) && !Number.isSafeInteger(value);
  return JSON.parse(text, (_, value, context) => (isRounded(value) ? (context?.source ?? value) : value));
}
