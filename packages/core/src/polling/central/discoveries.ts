import { OrzoError } from "../../base/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import type { Discovery } from "../pollster.ts";
import { COLLECTIONS } from "./collections.ts";
import { endpointsOf, listAll } from "./lists.ts";

export const openStackDiscoveries = (session: OpenStackSession): Discovery[] => [
  {
    name: "endpoint",
    async discover(_round, service) {
      if (service === null) throw new OrzoError("invalid", "Name a type of service, as in endpoint:compute");
      return endpointsOf(session, service);
    },
  },
  { name: "tenant", discover: ({ signal }) => session.projects(signal) },
  ...Object.entries(COLLECTIONS).map(
    ([name, collection]): Discovery => ({
      name,
      discover: ({ signal }) => listAll(session, collection, signal),
    }),
  ),
];
