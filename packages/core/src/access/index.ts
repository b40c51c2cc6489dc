export { PasswordChecker } from "./password-checker.ts";
export { callerOfSession, endSession, SESSION_LIFETIME, startSession } from "./sessions.ts";
export { type Credentials, createFirstAdmin, resetPassword } from "./users.ts";
