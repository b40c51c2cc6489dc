export {
  bodyOf,
  type GetOptions,
  OpenStackSession,
  type Project,
  type ServiceCredentials,
  SignInRefused,
} from "./session.ts";
