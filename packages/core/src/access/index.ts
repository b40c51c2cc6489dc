export type { Accounts, Credentials } from "./accounts.ts";
export { Keystone } from "./keystone/keystone.ts";
export { PasswordChecker } from "./password-checker.ts";
export { changePassword, resetPassword } from "./passwords.ts";
export * from "./schemas.ts";
export { callerOfSession, endSession, SESSION_LIFETIME, startSession } from "./sessions.ts";
export { TokenChecker } from "./token-checker.ts";
export { createToken, listTokens, revokeToken } from "./tokens.ts";
export { createFirstAdmin, createUser, deleteUser, listUsers, updateUser } from "./users.ts";
