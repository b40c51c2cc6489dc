/**
 * The cases of Gnocchi 4.4's suite whose expectations 4.7 changed: by file, each case's name and the reason.
 * Orzo follows 4.7, so these must fail.
 */
export const CHANGED: Record<string, Record<string, string>> = {
  "aggregates-with-resources": {
    "not matching metrics": "When no metric matches, /v1/aggregates answers 404 where it answered 400.",
    "not matching metrics in any group": "The same, with groupby.",
  },

  transformedids: {
    "fail to post too long non uuid resource id": "An id may have 289 characters, and the message gives that limit.",
  },
};
