-- DropIndex
DROP INDEX "resource_type_name_idx";

-- CreateIndex
CREATE INDEX "resource_type_name_internal_idx" ON "resource"("type_name", "internal");

-- The expression is that of projectOfCreatorSql.
CREATE INDEX "resource_creator_project_idx" ON "resource"(substr("creator", strpos("creator" || ':', ':') + 1));
