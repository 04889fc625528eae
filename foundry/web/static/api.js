// Talking to the server. An error's message is written for the planner.

const GONE =
  "The server does not answer. Everything that was accepted or typed before is in the folder: " +
  "start “foundry serve” again, and open the address that it prints.";

export function refusal(message, status = 0) {
  return Object.assign(new Error(message), { forTheUser: true, status });
}

async function ask(path, query, options) {
  let response, answer;
  try {
    response = await fetch(`/api/${path}?${new URLSearchParams(query)}`, options);
    answer = await response.json();
  } catch {
    throw refusal(GONE);
  }
  if (!response.ok) throw refusal(answer.message, response.status);
  return answer;
}

export const get = (path, query = {}) => ask(path, query);

export function post(path, sent) {
  const [body, headers] = [JSON.stringify(sent), { "Content-Type": "application/json" }];
  // So that what was typed arrives though the tab is closed. Browsers allow that for 64 kB.
  return ask(path, {}, { method: "POST", headers, body, keepalive: body.length < 20_000 });
}

/** A scenario or a tariff goes `beside` the folder's own files. */
export async function upload(file, beside = false) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw refusal(`${file.name} cannot be read. Drop in a file, not a folder.`);
  }
  return (await ask("uploads", { name: file.name, beside }, { method: "POST", body: file })).id;
}
