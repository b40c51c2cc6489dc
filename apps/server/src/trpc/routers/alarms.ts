import { router } from "../trpc.ts";

export const alarmsRouter = router({});
