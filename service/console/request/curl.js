// A request as a line for a POSIX shell. The API key is never written into it.

import { apiKey, jobPath } from "../api.js";

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

function curl(path, ...flags) {
  const key = apiKey() ? ['-H "Authorization: Bearer $GRIDSOLVE_API_KEY"'] : [];
  return ["curl -s", quoted(new URL(path, document.baseURI).href), ...key, ...flags].join(" ");
}

export function curlLine(request, profiles) {
  const json = JSON.stringify(request);
  const files = profiles.map(({ name }) => `-F ${quoted(`${name}=@${name}`)}`);
  const body = files.length ? `--form-string ${quoted(`request=${json}`)}` : `--data-binary ${quoted(json)}`;
  return curl("v1/jobs?wait=60", body, ...files);
}

export const curlToRead = (jobId) => curl(jobPath(jobId));
