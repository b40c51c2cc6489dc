import { basic, clientOf } from "./client.mjs";

async function clientWithToken(orzo, call, user) {
  const { result } = JSON.parse(await call("/trpc/tokens.create", JSON.stringify({ name: "bench", user })));
  return clientOf(orzo.port, { authorization: `Bearer ${result.data.secret}` });
}

/** For an Orzo that has just made its `admin`, in the `local` mode. Each gives a client that sends a token. */
export function usersOf(orzo) {
  const call = clientOf(orzo.port, basic("admin", orzo.password));
  return {
    admin: () => clientWithToken(orzo, call, "admin"),
    async memberOf(project) {
      await call("/trpc/users.create", JSON.stringify({ name: project, role: "member", project }));
      return clientWithToken(orzo, call, project);
    },
  };
}
