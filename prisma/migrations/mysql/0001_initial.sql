CREATE TABLE `archive_policy` (
    `name` VARCHAR(380) NOT NULL,
    `back_window` INTEGER NOT NULL,
    `definition` LONGTEXT NOT NULL,
    `aggregation_methods` LONGTEXT NOT NULL,
    `raw_retention` BIGINT NULL,
    `internal` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `archive_policy_rule` (
    `name` VARCHAR(380) NOT NULL,
    `metric_pattern` LONGTEXT NOT NULL,
    `policy_name` VARCHAR(380) NOT NULL,
    PRIMARY KEY (`name`),
    INDEX `archive_policy_rule_policy_name_idx` (`policy_name`),
    CONSTRAINT `archive_policy_rule_policy_name_fkey` FOREIGN KEY (`policy_name`) REFERENCES `archive_policy` (`name`) ON DELETE RESTRICT ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `resource_type` (
    `name` VARCHAR(380) NOT NULL,
    `attributes` LONGTEXT NOT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `resource` (
    `id` VARCHAR(36) NOT NULL,
    `type_name` VARCHAR(380) NOT NULL,
    `original_id` LONGTEXT NOT NULL,
    `creator` LONGTEXT NOT NULL,
    `internal` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`id`),
    INDEX `resource_type_name_idx` (`type_name`),
    CONSTRAINT `resource_type_name_fkey` FOREIGN KEY (`type_name`) REFERENCES `resource_type` (`name`) ON DELETE RESTRICT ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `metric` (
    `series` INTEGER NOT NULL,
    `previous_series` INTEGER NULL,
    `id` VARCHAR(36) NOT NULL,
    `name` VARCHAR(380) NULL,
    `unit` LONGTEXT NULL,
    `kind` LONGTEXT NULL,
    `creator` LONGTEXT NOT NULL,
    `policy_name` VARCHAR(380) NOT NULL,
    `resource_id` VARCHAR(36) NULL,
    `internal` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`series`),
    UNIQUE INDEX `metric_id_key` (`id`),
    UNIQUE INDEX `metric_resource_id_name_key` (`resource_id`, `name`),
    INDEX `metric_policy_name_idx` (`policy_name`),
    CONSTRAINT `metric_policy_name_fkey` FOREIGN KEY (`policy_name`) REFERENCES `archive_policy` (`name`) ON DELETE RESTRICT ON UPDATE CASCADE,
    CONSTRAINT `metric_resource_id_fkey` FOREIGN KEY (`resource_id`) REFERENCES `resource` (`id`) ON DELETE RESTRICT ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `resource_event` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `resource_id` VARCHAR(36) NOT NULL,
    `happened_at` BIGINT NOT NULL,
    `asserted` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `resource_event_resource_id_happened_at_idx` (`resource_id`, `happened_at`),
    CONSTRAINT `resource_event_resource_id_fkey` FOREIGN KEY (`resource_id`) REFERENCES `resource` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `resource_repeat` (
    `id` VARCHAR(40) NOT NULL,
    `resource_id` VARCHAR(36) NOT NULL,
    `happened_at` BIGINT NOT NULL,
    `asserted` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `resource_repeat_resource_id_happened_at_idx` (`resource_id`, `happened_at`),
    CONSTRAINT `resource_repeat_resource_id_fkey` FOREIGN KEY (`resource_id`) REFERENCES `resource` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `resource_revision` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `resource_id` VARCHAR(36) NOT NULL,
    `number` INTEGER NOT NULL,
    `revision_start` BIGINT NOT NULL,
    `revision_end` BIGINT NULL,
    `user_id` LONGTEXT NULL,
    `project_id` VARCHAR(380) NULL,
    `started_at` BIGINT NOT NULL,
    `ended_at` BIGINT NULL,
    `attributes` LONGTEXT NOT NULL,
    `display_name` LONGTEXT NULL,
    PRIMARY KEY (`id`),
    INDEX `resource_revision_resource_id_revision_end_idx` (`resource_id`, `revision_end`),
    INDEX `resource_revision_project_id_revision_end_idx` (`project_id`, `revision_end`),
    CONSTRAINT `resource_revision_resource_id_fkey` FOREIGN KEY (`resource_id`) REFERENCES `resource` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `catalog_state` (
    `id` INTEGER NOT NULL,
    `store_id` LONGTEXT NOT NULL,
    `claimed` BOOLEAN NOT NULL DEFAULT false,
    `head` BIGINT NOT NULL,
    `generation` BIGINT NOT NULL,
    `renamed` BIGINT NOT NULL,
    `collected_through` BIGINT NOT NULL,
    `swept` BIGINT NOT NULL,
    `sweep_floor` BIGINT NOT NULL,
    PRIMARY KEY (`id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `counter` (
    `name` VARCHAR(380) NOT NULL,
    `last_given` INTEGER NOT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `shard` (
    `id` INTEGER NOT NULL,
    `changed` BIGINT NOT NULL,
    `folded_through` BIGINT NOT NULL DEFAULT 0,
    `tidied_at` BIGINT NOT NULL DEFAULT 0,
    `purge_due` BOOLEAN NOT NULL DEFAULT false,
    `series_changed` BIGINT NOT NULL DEFAULT 0,
    `series_state` LONGBLOB NULL,
    PRIMARY KEY (`id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `stored_object` (
    `name` VARCHAR(380) NOT NULL,
    `kind` LONGTEXT NOT NULL,
    `granularity` BIGINT NOT NULL,
    `first_series` INTEGER NOT NULL,
    `last_series` INTEGER NOT NULL,
    `first_time` BIGINT NOT NULL,
    `last_time` BIGINT NOT NULL,
    `first_commit` BIGINT NOT NULL,
    `last_commit` BIGINT NOT NULL,
    `committed_at` BIGINT NOT NULL,
    `written_at` BIGINT NOT NULL,
    `row_count` INTEGER NOT NULL,
    `size` INTEGER NOT NULL,
    `index_size` INTEGER NOT NULL,
    `changed` BIGINT NOT NULL,
    `removed_at` BIGINT NULL,
    PRIMARY KEY (`name`),
    INDEX `stored_object_changed_idx` (`changed`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `damage` (
    `object_name` VARCHAR(380) NOT NULL,
    `reason` LONGTEXT NOT NULL,
    `series` LONGTEXT NOT NULL,
    `first_time` BIGINT NOT NULL,
    `last_time` BIGINT NOT NULL,
    `found_at` BIGINT NOT NULL,
    `changed` BIGINT NOT NULL,
    PRIMARY KEY (`object_name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `erasure` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `metric_id` VARCHAR(380) NOT NULL,
    `range_start` BIGINT NULL,
    `range_stop` BIGINT NULL,
    `erased_by` LONGTEXT NOT NULL,
    `erased_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `erasure_metric_id_idx` (`metric_id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `sample_stream` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `digest` VARCHAR(32) NOT NULL,
    `meter` VARCHAR(380) NOT NULL,
    `type` LONGTEXT NOT NULL,
    `unit` LONGTEXT NOT NULL,
    `resource_id` VARCHAR(380) NOT NULL,
    `user_id` LONGTEXT NULL,
    `project_id` LONGTEXT NULL,
    `source` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    UNIQUE INDEX `sample_stream_digest_key` (`digest`),
    INDEX `sample_stream_meter_resource_id_idx` (`meter`, `resource_id`),
    INDEX `sample_stream_resource_id_idx` (`resource_id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `sample_metadata` (
    `id` VARCHAR(32) NOT NULL,
    `content` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `archived_sample` (
    `message_id` VARCHAR(380) NOT NULL,
    `stream_id` INTEGER NOT NULL,
    `taken_at` BIGINT NOT NULL,
    `volume` DOUBLE NOT NULL,
    `metadata_id` VARCHAR(32) NULL,
    `signature` LONGTEXT NULL,
    `recorded_at` BIGINT NOT NULL,
    PRIMARY KEY (`message_id`),
    INDEX `archived_sample_stream_id_taken_at_volume_idx` (`stream_id`, `taken_at`, `volume`),
    INDEX `archived_sample_taken_at_idx` (`taken_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `archived_event` (
    `message_id` VARCHAR(380) NOT NULL,
    `event_type` VARCHAR(380) NOT NULL,
    `generated_at` BIGINT NOT NULL,
    `project_id` LONGTEXT NULL,
    `user_id` LONGTEXT NULL,
    `traits` LONGTEXT NOT NULL,
    `notification` LONGTEXT NULL,
    PRIMARY KEY (`message_id`),
    INDEX `archived_event_generated_at_idx` (`generated_at`),
    INDEX `archived_event_event_type_generated_at_idx` (`event_type`, `generated_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `saved_pipeline` (
    `kind` VARCHAR(380) NOT NULL,
    `content` LONGTEXT NOT NULL,
    `version` INTEGER NOT NULL,
    `saved_by` LONGTEXT NOT NULL,
    `saved_at` BIGINT NOT NULL,
    PRIMARY KEY (`kind`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `receipt` (
    `id` VARCHAR(64) NOT NULL,
    `received_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `receipt_received_at_idx` (`received_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `transformer_state` (
    `id` VARCHAR(32) NOT NULL,
    `link` LONGTEXT NOT NULL,
    `stamp` LONGTEXT NOT NULL,
    `holds` BOOLEAN NOT NULL,
    `due_at` BIGINT NOT NULL,
    `content` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `transformer_state_due_at_idx` (`due_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `outbox_batch` (
    `id` VARCHAR(36) NOT NULL,
    `queue` VARCHAR(32) NOT NULL,
    `items` INTEGER NOT NULL,
    `queued_at` BIGINT NOT NULL,
    `holder` LONGTEXT NULL,
    `held_until` BIGINT NOT NULL,
    `content` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `outbox_batch_queue_id_idx` (`queue`, `id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `node` (
    `id` VARCHAR(380) NOT NULL,
    `heartbeat_at` BIGINT NOT NULL,
    `report` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `lease` (
    `name` VARCHAR(380) NOT NULL,
    `holder` LONGTEXT NOT NULL,
    `token` BIGINT NOT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `object_hold` (
    `id` VARCHAR(380) NOT NULL,
    `since` BIGINT NOT NULL,
    `expires_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `local_user` (
    `name` VARCHAR(380) NOT NULL,
    `password_hash` LONGTEXT NOT NULL,
    `role` LONGTEXT NOT NULL,
    `project_id` LONGTEXT NULL,
    `created_at` BIGINT NOT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `session` (
    `token_hash` VARCHAR(380) NOT NULL,
    `user_name` VARCHAR(380) NOT NULL,
    `expires_at` BIGINT NOT NULL,
    PRIMARY KEY (`token_hash`),
    INDEX `session_user_name_idx` (`user_name`),
    CONSTRAINT `session_user_name_fkey` FOREIGN KEY (`user_name`) REFERENCES `local_user` (`name`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `api_token` (
    `id` VARCHAR(380) NOT NULL,
    `token_hash` VARCHAR(380) NOT NULL,
    `user_name` VARCHAR(380) NOT NULL,
    `name` LONGTEXT NOT NULL,
    `created_at` BIGINT NOT NULL,
    `expires_at` BIGINT NULL,
    `last_used_at` BIGINT NULL,
    PRIMARY KEY (`id`),
    UNIQUE INDEX `api_token_token_hash_key` (`token_hash`),
    INDEX `api_token_user_name_idx` (`user_name`),
    CONSTRAINT `api_token_user_name_fkey` FOREIGN KEY (`user_name`) REFERENCES `local_user` (`name`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `keystone_session` (
    `token_hash` VARCHAR(380) NOT NULL,
    `sealed_token` LONGTEXT NOT NULL,
    `expires_at` BIGINT NOT NULL,
    PRIMARY KEY (`token_hash`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `stored_pollster` (
    `name` VARCHAR(380) NOT NULL,
    `revision` LONGTEXT NOT NULL,
    `definition` LONGTEXT NOT NULL,
    `sealed` LONGTEXT NULL,
    `changed_at` BIGINT NOT NULL,
    `changed_by` LONGTEXT NOT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `pollster_control` (
    `name` VARCHAR(380) NOT NULL,
    `paused` BOOLEAN NOT NULL DEFAULT false,
    `run_asked_at` BIGINT NULL,
    PRIMARY KEY (`name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `dead_letter` (
    `id` VARCHAR(380) NOT NULL,
    `received_at` BIGINT NOT NULL,
    `origin` LONGTEXT NOT NULL,
    `reason` LONGTEXT NOT NULL,
    `size` INTEGER NOT NULL,
    `truncated` BOOLEAN NOT NULL,
    `body` LONGTEXT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `dead_letter_received_at_idx` (`received_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `nova_occasion` (
    `id` VARCHAR(380) NOT NULL,
    `versioned` BOOLEAN NOT NULL,
    `seen_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `nova_occasion_seen_at_idx` (`seen_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `dashboard` (
    `id` VARCHAR(380) NOT NULL,
    `owner` VARCHAR(380) NOT NULL,
    `name` VARCHAR(380) NOT NULL,
    `creator` LONGTEXT NOT NULL,
    `charts` LONGTEXT NOT NULL,
    `chart_count` INTEGER NOT NULL,
    `changed_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`),
    UNIQUE INDEX `dashboard_owner_name_key` (`owner`, `name`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;
