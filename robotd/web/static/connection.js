// The WebSocket to `robotd web`, which comes back by itself. Nothing is kept to be sent later.

const RETRY_MS = 1000;
const SILENCE_MS = 4000;
const PATIENCE_MS = 20000;
const LOST = "No connection to the robot. Driving has stopped, but the robot may still be balancing.";

const token = new URLSearchParams(location.hash.slice(1)).get("token")?.match(/^[\w-]+/)?.[0];
addEventListener("hashchange", () => location.reload());

export async function call(path, options = {}) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  // Under the page's no-referrer policy, some browsers would send `Origin: null`.
  const response = await fetch(`api/${path}`, { ...options, headers, referrerPolicy: "same-origin" })
    .catch(() => Promise.reject(new Error(LOST)));
  if (response.ok) return response;
  throw Object.assign(new Error(await response.text()), { status: response.status });
}

export async function json(path, method = "GET", body = undefined) {
  return (await call(path, { method, body: body && JSON.stringify(body) })).json();
}

export class Connection {
  #handlers;
  #socket = null;
  #watchdog;
  #waiting = new Map();
  #lastId = 0;

  /** `handlers` has a function for each type of message, `refused` and `lost`. */
  constructor(handlers) {
    this.#handlers = handlers;
    this.#open();
  }

  send(message) {
    const open = this.#socket?.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify(message));
    return open;
  }

  ask(message) {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      if (!this.send({ ...message, id })) return reject(new Error(LOST));
      this.#waiting.set(id, { resolve, reject });
      setTimeout(() => reject(new Error("robotd did not answer.")), PATIENCE_MS);
    }).finally(() => this.#waiting.delete(id));
  }

  async #open() {
    try {
      await call("access", { signal: AbortSignal.timeout?.(SILENCE_MS) });
    } catch (problem) {
      return this.#lose(problem);
    }
    const address = new URL("api/live", location.href.replace(/^http/, "ws"));
    this.#socket = new WebSocket(address, token ? ["robotd", `token.${token}`] : ["robotd"]);
    this.#socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    this.#socket.onclose = () => this.#lose(new Error(LOST));
    this.#expectMore();
  }

  // A socket whose Wi-Fi has gone can look open for minutes.
  #expectMore() {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#lose(new Error(LOST)), SILENCE_MS);
  }

  #receive(message) {
    this.#expectMore();
    if (message.type !== "reply") return this.#handlers[message.type]?.(message);
    const { resolve, reject = this.#handlers.refused } = this.#waiting.get(message.id) ?? {};
    if (message.error) reject(new Error(message.error));
    else resolve?.(message.result);
  }

  #lose(problem) {
    clearTimeout(this.#watchdog);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
      this.#socket = null;
    }
    for (const { reject } of this.#waiting.values()) reject(problem);
    this.#handlers.lost(problem);
    setTimeout(() => this.#open(), RETRY_MS);
  }
}
