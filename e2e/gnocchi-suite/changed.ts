/**
 * The cases of Gnocchi 4.4's suite whose expectations 4.7 changed: by file, each case's name and the reason.
 * Orzo follows 4.7, so these must fail.
 */
export const CHANGED: Record<string, Record<string, string>> = {};
