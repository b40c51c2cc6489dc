import { describeSuite } from "./suite.ts";

describeSuite("sqlite");
