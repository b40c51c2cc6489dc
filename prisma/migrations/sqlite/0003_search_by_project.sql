-- DropIndex
DROP INDEX "resource_type_name_idx";

-- CreateIndex
CREATE INDEX "resource_type_name_internal_idx" ON "resource"("type_name", "internal");

-- The expression is that of projectOfCreatorSql.
CREATE INDEX "resource_creator_project_idx" ON "resource"(substr("creator", instr("creator" || ':', ':') + 1));

-- Without statistics, SQLite takes a type for as narrow as a project, and a project for as narrow as a resource.
-- These are a typical cloud's: all rows, then the rows for each value of the first column, and of the first two.
ANALYZE sqlite_schema;

INSERT INTO sqlite_stat1 (tbl, idx, stat) VALUES
    ('resource', 'resource_type_name_internal_idx', '1000000 100000 100000 noskipscan'),
    ('resource_revision', 'resource_revision_project_id_revision_end_idx', '1000000 1000 100 noskipscan');

ANALYZE sqlite_schema;
