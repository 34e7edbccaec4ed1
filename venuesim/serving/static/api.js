// The control API, and the token that opens it. The token lasts as long as the tab.

export class Refused extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (value) => sessionStorage.setItem("token", value),
  forget: () => sessionStorage.removeItem("token"),
};

const PATIENCE_MS = 5000;

export const get = (path) => call(path, { signal: AbortSignal.timeout(PATIENCE_MS) });

/** Gives the events that it caused. */
export const command = (fields) => call("commands", { method: "POST", body: JSON.stringify(fields) });

async function call(path, options) {
  // A header holds bytes, and the venue compares them as UTF-8.
  const bytes = String.fromCharCode(...new TextEncoder().encode(token.get()));
  const headers = { Authorization: `Bearer ${bytes}` };
  const response = await fetch(`/api/${path}`, { ...options, headers });
  const answer = await response.json();
  if (!response.ok) throw new Refused(response.status, answer.error);
  return answer;
}
