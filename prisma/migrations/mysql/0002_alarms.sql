ALTER TABLE `saved_pipeline` ADD COLUMN `sealed` LONGTEXT NULL;

CREATE TABLE `delivery` (
    `id` VARCHAR(36) NOT NULL,
    `alarm_id` VARCHAR(36) NOT NULL,
    `project_id` VARCHAR(380) NULL,
    `user_id` LONGTEXT NULL,
    `url` LONGTEXT NOT NULL,
    `lane` VARCHAR(32) NOT NULL,
    `receiver` VARCHAR(32) NOT NULL,
    `payload` LONGTEXT NOT NULL,
    `status` VARCHAR(16) NOT NULL,
    `attempts` INTEGER NOT NULL,
    `queued_at` BIGINT NOT NULL,
    `tried_since` BIGINT NOT NULL,
    `due_at` BIGINT NOT NULL,
    `claim` LONGTEXT NULL,
    `attempted_at` BIGINT NULL,
    `http_status` INTEGER NULL,
    `error` LONGTEXT NULL,
    PRIMARY KEY (`id`),
    INDEX `delivery_status_due_at_idx` (`status`, `due_at`),
    INDEX `delivery_lane_status_id_idx` (`lane`, `status`, `id`),
    INDEX `delivery_alarm_id_id_idx` (`alarm_id`, `id`),
    INDEX `delivery_project_id_id_idx` (`project_id`, `id`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `alarm` (
    `id` VARCHAR(380) NOT NULL,
    `owner` VARCHAR(380) NOT NULL,
    `project_id` LONGTEXT NULL,
    `user_id` VARCHAR(380) NOT NULL,
    `reads_all_projects` BOOLEAN NOT NULL,
    `name` LONGTEXT NOT NULL,
    `description` LONGTEXT NOT NULL,
    `type` VARCHAR(64) NOT NULL,
    `rule` LONGTEXT NOT NULL,
    `enabled` BOOLEAN NOT NULL,
    `severity` LONGTEXT NOT NULL,
    `repeat_actions` BOOLEAN NOT NULL,
    `actions` LONGTEXT NOT NULL,
    `time_constraints` LONGTEXT NOT NULL,
    `changed_at` BIGINT NOT NULL,
    `stamp` INTEGER NOT NULL,
    `state` LONGTEXT NOT NULL,
    `state_reason` LONGTEXT NOT NULL,
    `state_reason_data` LONGTEXT NOT NULL,
    `state_changed_at` BIGINT NOT NULL,
    `held_from` LONGTEXT NULL,
    `version` INTEGER NOT NULL,
    `evaluated_at` BIGINT NULL,
    PRIMARY KEY (`id`),
    INDEX `alarm_owner_idx` (`owner`),
    INDEX `alarm_user_id_idx` (`user_id`),
    INDEX `alarm_type_stamp_idx` (`type`, `stamp`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `alarm_change` (
    `serial` INTEGER NOT NULL AUTO_INCREMENT,
    `id` VARCHAR(36) NOT NULL,
    `alarm_id` VARCHAR(36) NOT NULL,
    `owner` VARCHAR(380) NOT NULL,
    `on_behalf_of` LONGTEXT NULL,
    `user_id` LONGTEXT NULL,
    `project_id` LONGTEXT NULL,
    `type` LONGTEXT NOT NULL,
    `severity` LONGTEXT NOT NULL,
    `detail` LONGTEXT NOT NULL,
    `changed_at` BIGINT NOT NULL,
    PRIMARY KEY (`serial`),
    UNIQUE INDEX `alarm_change_id_key` (`id`),
    INDEX `alarm_change_alarm_id_changed_at_idx` (`alarm_id`, `changed_at`),
    INDEX `alarm_change_owner_changed_at_idx` (`owner`, `changed_at`),
    INDEX `alarm_change_changed_at_idx` (`changed_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `alarm_silence` (
    `id` VARCHAR(380) NOT NULL,
    `owner` LONGTEXT NULL,
    `matcher` LONGTEXT NOT NULL,
    `comment` LONGTEXT NOT NULL,
    `created_by` LONGTEXT NOT NULL,
    `by_admin` BOOLEAN NOT NULL,
    `starts_at` BIGINT NOT NULL,
    `ends_at` BIGINT NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `alarm_silence_ends_at_idx` (`ends_at`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;

CREATE TABLE `alarm_quota` (
    `owner` VARCHAR(380) NOT NULL,
    `most` INTEGER NULL,
    PRIMARY KEY (`owner`)
) ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */;
