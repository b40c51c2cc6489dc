import {
  createUser,
  deleteUser,
  listUsers,
  newUserSchema,
  passwordChangeSchema,
  resetPassword,
  updateUser,
  userChangeSchema,
  userRefSchema,
} from "@orzo/core/access";
import { localUserProcedure, router } from "../trpc.ts";

export const usersRouter = router({
  list: localUserProcedure.query(({ ctx }) => listUsers(ctx.core, ctx.caller)),

  create: localUserProcedure.input(newUserSchema).mutation(({ ctx, input }) => createUser(ctx.core, ctx.caller, input)),

  update: localUserProcedure
    .input(userChangeSchema)
    .mutation(({ ctx, input }) => updateUser(ctx.core, ctx.caller, input)),

  delete: localUserProcedure
    .input(userRefSchema)
    .mutation(({ ctx, input }) => deleteUser(ctx.core, ctx.caller, input.name)),

  resetPassword: localUserProcedure
    .input(userRefSchema)
    .mutation(({ ctx, input }) => resetPassword(ctx.core, ctx.caller, input.name)),

  changePassword: localUserProcedure
    .input(passwordChangeSchema)
    .mutation(({ ctx, input }) => ctx.session.changePassword(ctx.caller, input)),
});
