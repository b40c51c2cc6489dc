/** For a message that may quote a URL: hides its user and password, and the options whose names suggest a secret. */
export const withoutCredentials = (message: string): string =>
  message.replace(/:\/\/[^/\s]\S*@/g, "://***@").replace(/(password|secret|key|token|community)=[^&\s]*/gi, "$1=***");
