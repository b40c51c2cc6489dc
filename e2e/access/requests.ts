export async function mutate(orzo, procedure, input, headers = {}) {
  const init = { method: "POST", headers: { "content-type": "application/json", ...headers } };
  const reply = await fetch(`${orzo.url}/trpc/${procedure}`, { ...init, body: JSON.stringify(input) });
  const { result, error } = await reply.json();
  const setCookie = reply.headers.get("set-cookie");
  return { status: reply.status, data: result?.data, error, setCookie, cookie: setCookie?.split(";")[0] };
}

/** Null for a request without credentials, and undefined for one with wrong ones. */
export const callerOf = async (orzo, headers) =>
  (await (await fetch(`${orzo.url}/trpc/session.current`, { headers })).json()).result?.data.caller;
