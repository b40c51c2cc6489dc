import { describeSuite } from "./suite.ts";

describeSuite("mysql", Boolean(process.env.ORZO_TEST_MARIADB_URL));
