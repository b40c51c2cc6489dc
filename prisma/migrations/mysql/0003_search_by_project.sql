ALTER TABLE `resource` DROP INDEX `resource_type_name_idx`,
    ADD INDEX `resource_type_name_internal_idx` (`type_name`, `internal`);
