import { signInSchema } from "@orzo/core/access";
import { publicProcedure, router, signedInProcedure } from "../trpc.ts";

export const sessionRouter = router({
  current: publicProcedure.query(async ({ ctx }) => ({
    caller: await ctx.session.identify(),
    authMode: ctx.session.mode,
    simulated: ctx.simulated,
  })),

  clock: signedInProcedure.query(({ ctx }) => ctx.core.clock()),

  signIn: publicProcedure.input(signInSchema).mutation(({ ctx, input }) => ctx.session.signIn(input)),

  signOut: publicProcedure.mutation(({ ctx }) => ctx.session.signOut()),
});
