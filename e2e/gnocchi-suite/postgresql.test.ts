import { describeSuite } from "./suite.ts";

describeSuite("postgresql", Boolean(process.env.ORZO_TEST_POSTGRES_URL));
