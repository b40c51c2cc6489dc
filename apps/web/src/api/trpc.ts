import type { AppRouter } from "@orzo/server/trpc";
import { keepPreviousData, QueryCache, QueryClient } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink, httpLink, isTRPCClientError, splitLink } from "@trpc/client";
import type { inferRouterInputs, inferRouterOutputs } from "@trpc/server";
import { createTRPCOptionsProxy } from "@trpc/tanstack-react-query";

export type Inputs = inferRouterInputs<AppRouter>;
export type Outputs = inferRouterOutputs<AppRouter>;

/** The server's name for a failure, such as "NOT_FOUND"; undefined when it gave no answer. */
export const codeOf = (error: unknown) => (isTRPCClientError<AppRouter>(error) ? error.data?.code : undefined);

/** The path to the input that the server found at fault, such as "definition.0.points". */
export const fieldOf = (error: unknown) =>
  isTRPCClientError<AppRouter>(error) ? error.data?.field?.join(".") : undefined;

/** The stretch of an expression that the server found at fault. */
export const positionOf = (error: unknown) =>
  (isTRPCClientError<AppRouter>(error) && error.data?.position) || undefined;

export const describeError = (error: { message: string }): string =>
  codeOf(error) ? error.message : "The server did not answer. Check that Orzo is running.";

// One for the module: pages are exported without data, so only a browser ever fills it.
export const queryClient: QueryClient = new QueryClient({
  defaultOptions: {
    // The browser's idea of being offline says nothing about a server on the same host.
    queries: { networkMode: "always", retry: (failures, error) => failures < 1 && !codeOf(error) },
    mutations: { networkMode: "always" },
  },
  queryCache: new QueryCache({
    onError(error, query) {
      // Asking who is signed in leads a user whose session has ended back to the sign-in page.
      const session = trpc.session.current.queryFilter();
      if (codeOf(error) === "UNAUTHORIZED" && query !== queryClient.getQueryCache().find(session)) {
        void queryClient.invalidateQueries(session);
      }
    },
  }),
});

/** For a form's `submit`, which tracks its own progress: `api.users.create.mutate(input)`. */
export const api = createTRPCClient<AppRouter>({
  links: [
    splitLink({
      // Queries of charts can be long and slow, so none waits for another.
      condition: ({ path }) => path.startsWith("explore."),
      true: httpLink({ url: "/trpc" }),
      false: httpBatchLink({ url: "/trpc", maxURLLength: 4000 }),
    }),
  ],
});

export const trpc = createTRPCOptionsProxy<AppRouter>({ client: api, queryClient });

async function askAgain(queryKey: readonly unknown[]) {
  // The library would wait for a first answer that is on its way, though that may be from before the change.
  await queryClient.cancelQueries({ queryKey, predicate: ({ state }) => state.data === undefined });
  await queryClient.invalidateQueries({ queryKey });
}

/** Asks again after a change: `await refresh(trpc.users)`. Resolves when the new answers are in view. */
export const refresh = (...routers: { pathKey: () => readonly unknown[] }[]) =>
  Promise.all(routers.map((router) => askAgain(router.pathKey())));

/** Options for a query that refreshes while its tab is visible, and keeps the last answer up while the next loads. */
export const LIVE = { refetchInterval: 5000, placeholderData: keepPreviousData } as const;
