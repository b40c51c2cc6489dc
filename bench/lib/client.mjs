import { Agent, request } from "node:http";

const agent = new Agent({ keepAlive: true });

export const basic = (name, password = "") => ({ authorization: `basic ${btoa(`${name}:${password}`)}` });

/** Gives `call(path, body)`, which posts if there is a body and resolves to the reply's text. `fetch` costs too much. */
export function clientOf(port, credentials = basic("admin")) {
  const headers = { ...credentials, "content-type": "application/json", accept: "application/json" };
  return (path, body) =>
    new Promise((resolve, reject) => {
      const read = async (reply) => {
        const text = Buffer.concat(await reply.toArray()).toString();
        if (reply.statusCode < 300) return text;
        throw new Error(`${reply.statusCode} from ${path}: ${text.slice(0, 300)}`);
      };
      const method = body ? "POST" : "GET";
      request({ host: "127.0.0.1", port, path, agent, headers, method }, (reply) => resolve(read(reply)))
        .on("error", reject)
        .end(body);
    });
}
