// A plugin that shows stored secrets and queues without any connection: it notes them in the file ORZO_TEST_WITNESS.
import { appendFileSync } from "node:fs";

function note(line) {
  if (!process.env.ORZO_TEST_WITNESS) throw new Error("Nobody is watching");
  appendFileSync(process.env.ORZO_TEST_WITNESS, `${line}\n`);
}

const publisher = {
  schemes: ["witness"],
  create: (url) => ({
    async publish({ samples }) {
      for (const { name, volume } of samples) note(`${url} got ${name} ${volume}`);
    },
  }),
};

const authenticator = {
  module: "witness",
  name: "Witness",
  parameters: [{ name: "password" }],
  create([password]) {
    note(`a pollster signed in with ${password}`);
    throw new Error("No request follows");
  },
};

export default { name: "witness", setup: () => ({ publishers: [publisher], authenticators: [authenticator] }) };
