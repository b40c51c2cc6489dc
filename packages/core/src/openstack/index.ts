export { bodyOf, type GetOptions, OpenStackSession, type Project, type ServiceCredentials } from "./session.ts";
