export { bodyOf, OpenStackSession, type Project, type ServiceCredentials, SignInRefused } from "./session.ts";
