// Requests to the daemon, and the token that goes with them.

const TOKEN_KEY = "paneld-token";
const ROLES = ["viewer", "operator", "technician"];

/** A problem document, or with the status 0 a request that got no reply. */
export class Refusal extends Error {
  /** @param {number} status @param {string} detail @param {RowError[]} rows */
  constructor(status, detail, rows = []) {
    super(detail);
    this.status = status;
    this.rows = rows;
  }
}

/** @type {Role} */
let role = "viewer";

/** @param {Role} least */
export function may(least) {
  return ROLES.indexOf(role) >= ROLES.indexOf(least);
}

/** @param {string | null} token */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

/**
 * Throws a Refusal unless the reply is a success.
 * @param {string} path under /v1
 * @param {RequestInit} options
 */
export async function request(path, options = {}, token = sessionStorage.getItem(TOKEN_KEY)) {
  const headers = token === null ? undefined : { Authorization: `Bearer ${token}` };
  const response = await fetch(`/v1${path}`, { ...options, headers, cache: "no-store" })
    .catch(() => {
      throw new Refusal(0, "The daemon does not answer.");
    });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `HTTP ${response.status}`, problem.errors);
}

/**
 * @param {string} method @param {string} path
 * @param {object} [body] a buffer goes as it is, and anything else as JSON
 * @returns {Promise<any>}
 */
export async function call(method, path, body) {
  const data = body instanceof ArrayBuffer ? body : JSON.stringify(body);
  const response = await request(path, { method, body: data });
  return response.status === 204 ? null : response.json();
}

/** @param {string} path */
export function get(path) {
  return call("GET", path);
}

/** Learns the role that may() answers for. @param {AbortSignal} signal */
export async function identify(signal) {
  /** @type {Identity} */
  const identity = await (await request("/identity", { signal })).json();
  role = identity.role;
  return identity;
}

/** @param {string} name */
export function panelPath(name) {
  return `/panels/${encodeURIComponent(name)}`;
}
