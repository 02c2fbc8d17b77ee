// A job's request as a line for a POSIX shell. The API key is never written into it.

import { apiKey, jobPath } from "../api.js";

const LONGEST_INLINE = 2000;

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

function curl(path, ...flags) {
  const key = apiKey() ? ['-H "Authorization: Bearer $GRIDSOLVE_API_KEY"'] : [];
  return ["curl -s", quoted(new URL(path, document.baseURI).href), ...key, ...flags].join(" ");
}

/** A long request is fetched from the service and posted again. */
export function curlLine({ job, request }) {
  const post = (body) => curl("v1/jobs?wait=60", `--data-binary ${body}`);
  const json = job.network_id && request.calculation && JSON.stringify({ ...request, network_id: job.network_id });
  return json && json.length <= LONGEST_INLINE
    ? post(quoted(json))
    : `${curl(`${jobPath(job.id)}/request`)} | ${post("@-")}`;
}
