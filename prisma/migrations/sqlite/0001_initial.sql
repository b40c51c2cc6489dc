-- CreateTable
CREATE TABLE "archive_policy" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "back_window" INTEGER NOT NULL,
    "definition" TEXT NOT NULL,
    "aggregation_methods" TEXT NOT NULL,
    "raw_retention" BIGINT,
    "internal" BOOLEAN NOT NULL DEFAULT false
);

-- CreateTable
CREATE TABLE "archive_policy_rule" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "metric_pattern" TEXT NOT NULL,
    "policy_name" TEXT NOT NULL,
    CONSTRAINT "archive_policy_rule_policy_name_fkey" FOREIGN KEY ("policy_name") REFERENCES "archive_policy" ("name") ON DELETE RESTRICT ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "metric" (
    "series" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "previous_series" INTEGER,
    "id" TEXT NOT NULL,
    "name" TEXT,
    "unit" TEXT,
    "kind" TEXT,
    "creator" TEXT NOT NULL,
    "policy_name" TEXT NOT NULL,
    "resource_id" TEXT,
    "internal" BOOLEAN NOT NULL DEFAULT false,
    CONSTRAINT "metric_policy_name_fkey" FOREIGN KEY ("policy_name") REFERENCES "archive_policy" ("name") ON DELETE RESTRICT ON UPDATE CASCADE,
    CONSTRAINT "metric_resource_id_fkey" FOREIGN KEY ("resource_id") REFERENCES "resource" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "resource_type" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "attributes" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "resource" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "type_name" TEXT NOT NULL,
    "original_id" TEXT NOT NULL,
    "creator" TEXT NOT NULL,
    "internal" BOOLEAN NOT NULL DEFAULT false,
    CONSTRAINT "resource_type_name_fkey" FOREIGN KEY ("type_name") REFERENCES "resource_type" ("name") ON DELETE RESTRICT ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "resource_event" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "resource_id" TEXT NOT NULL,
    "happened_at" BIGINT NOT NULL,
    "asserted" TEXT NOT NULL,
    CONSTRAINT "resource_event_resource_id_fkey" FOREIGN KEY ("resource_id") REFERENCES "resource" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "resource_repeat" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "resource_id" TEXT NOT NULL,
    "happened_at" BIGINT NOT NULL,
    "asserted" TEXT NOT NULL,
    CONSTRAINT "resource_repeat_resource_id_fkey" FOREIGN KEY ("resource_id") REFERENCES "resource" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "resource_revision" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "resource_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "revision_start" BIGINT NOT NULL,
    "revision_end" BIGINT,
    "user_id" TEXT,
    "project_id" TEXT,
    "started_at" BIGINT NOT NULL,
    "ended_at" BIGINT,
    "attributes" TEXT NOT NULL,
    "display_name" TEXT,
    CONSTRAINT "resource_revision_resource_id_fkey" FOREIGN KEY ("resource_id") REFERENCES "resource" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "catalog_state" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "store_id" TEXT NOT NULL,
    "claimed" BOOLEAN NOT NULL DEFAULT false,
    "head" BIGINT NOT NULL,
    "generation" BIGINT NOT NULL,
    "renamed" BIGINT NOT NULL,
    "collected_through" BIGINT NOT NULL,
    "swept" BIGINT NOT NULL,
    "sweep_floor" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "counter" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "last_given" INTEGER NOT NULL
);

-- CreateTable
CREATE TABLE "shard" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "changed" BIGINT NOT NULL,
    "folded_through" BIGINT NOT NULL DEFAULT 0,
    "tidied_at" BIGINT NOT NULL DEFAULT 0,
    "purge_due" BOOLEAN NOT NULL DEFAULT false,
    "series_changed" BIGINT NOT NULL DEFAULT 0,
    "series_state" BLOB
);

-- CreateTable
CREATE TABLE "stored_object" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "kind" TEXT NOT NULL,
    "granularity" BIGINT NOT NULL,
    "first_series" INTEGER NOT NULL,
    "last_series" INTEGER NOT NULL,
    "first_time" BIGINT NOT NULL,
    "last_time" BIGINT NOT NULL,
    "first_commit" BIGINT NOT NULL,
    "last_commit" BIGINT NOT NULL,
    "committed_at" BIGINT NOT NULL,
    "written_at" BIGINT NOT NULL,
    "row_count" INTEGER NOT NULL,
    "size" INTEGER NOT NULL,
    "index_size" INTEGER NOT NULL,
    "changed" BIGINT NOT NULL,
    "removed_at" BIGINT
);

-- CreateTable
CREATE TABLE "damage" (
    "object_name" TEXT NOT NULL PRIMARY KEY,
    "reason" TEXT NOT NULL,
    "series" TEXT NOT NULL,
    "first_time" BIGINT NOT NULL,
    "last_time" BIGINT NOT NULL,
    "found_at" BIGINT NOT NULL,
    "changed" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "erasure" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "metric_id" TEXT NOT NULL,
    "range_start" BIGINT,
    "range_stop" BIGINT,
    "erased_by" TEXT NOT NULL,
    "erased_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "sample_stream" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "digest" TEXT NOT NULL,
    "meter" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "unit" TEXT NOT NULL,
    "resource_id" TEXT NOT NULL,
    "user_id" TEXT,
    "project_id" TEXT,
    "source" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "sample_metadata" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "content" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "archived_sample" (
    "message_id" TEXT NOT NULL PRIMARY KEY,
    "stream_id" INTEGER NOT NULL,
    "taken_at" BIGINT NOT NULL,
    "volume" REAL NOT NULL,
    "metadata_id" TEXT,
    "signature" TEXT,
    "recorded_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "archived_event" (
    "message_id" TEXT NOT NULL PRIMARY KEY,
    "event_type" TEXT NOT NULL,
    "generated_at" BIGINT NOT NULL,
    "project_id" TEXT,
    "user_id" TEXT,
    "traits" TEXT NOT NULL,
    "notification" TEXT
);

-- CreateTable
CREATE TABLE "saved_pipeline" (
    "kind" TEXT NOT NULL PRIMARY KEY,
    "content" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "saved_by" TEXT NOT NULL,
    "saved_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "receipt" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "received_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "transformer_state" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "link" TEXT NOT NULL,
    "stamp" TEXT NOT NULL,
    "holds" BOOLEAN NOT NULL,
    "due_at" BIGINT NOT NULL,
    "content" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "outbox_batch" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "queue" TEXT NOT NULL,
    "items" INTEGER NOT NULL,
    "queued_at" BIGINT NOT NULL,
    "holder" TEXT,
    "held_until" BIGINT NOT NULL,
    "content" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "node" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "heartbeat_at" BIGINT NOT NULL,
    "report" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "lease" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "holder" TEXT NOT NULL,
    "token" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "object_hold" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "since" BIGINT NOT NULL,
    "expires_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "local_user" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "password_hash" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "project_id" TEXT,
    "created_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "session" (
    "token_hash" TEXT NOT NULL PRIMARY KEY,
    "user_name" TEXT NOT NULL,
    "expires_at" BIGINT NOT NULL,
    CONSTRAINT "session_user_name_fkey" FOREIGN KEY ("user_name") REFERENCES "local_user" ("name") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "api_token" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "token_hash" TEXT NOT NULL,
    "user_name" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "created_at" BIGINT NOT NULL,
    "expires_at" BIGINT,
    "last_used_at" BIGINT,
    CONSTRAINT "api_token_user_name_fkey" FOREIGN KEY ("user_name") REFERENCES "local_user" ("name") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "keystone_session" (
    "token_hash" TEXT NOT NULL PRIMARY KEY,
    "sealed_token" TEXT NOT NULL,
    "expires_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "stored_pollster" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "revision" TEXT NOT NULL,
    "definition" TEXT NOT NULL,
    "sealed" TEXT,
    "changed_at" BIGINT NOT NULL,
    "changed_by" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "pollster_control" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "run_asked_at" BIGINT
);

-- CreateTable
CREATE TABLE "dead_letter" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "received_at" BIGINT NOT NULL,
    "origin" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "truncated" BOOLEAN NOT NULL,
    "body" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "nova_occasion" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "versioned" BOOLEAN NOT NULL,
    "seen_at" BIGINT NOT NULL
);

-- CreateTable
CREATE TABLE "dashboard" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "owner" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "creator" TEXT NOT NULL,
    "charts" TEXT NOT NULL,
    "chart_count" INTEGER NOT NULL,
    "changed_at" BIGINT NOT NULL
);

-- CreateIndex
CREATE UNIQUE INDEX "metric_id_key" ON "metric"("id");

-- CreateIndex
CREATE UNIQUE INDEX "metric_resource_id_name_key" ON "metric"("resource_id", "name");

-- CreateIndex
CREATE INDEX "resource_type_name_idx" ON "resource"("type_name");

-- CreateIndex
CREATE INDEX "resource_event_resource_id_happened_at_idx" ON "resource_event"("resource_id", "happened_at");

-- CreateIndex
CREATE INDEX "resource_repeat_resource_id_happened_at_idx" ON "resource_repeat"("resource_id", "happened_at");

-- CreateIndex
CREATE INDEX "resource_revision_resource_id_revision_end_idx" ON "resource_revision"("resource_id", "revision_end");

-- CreateIndex
CREATE INDEX "resource_revision_project_id_revision_end_idx" ON "resource_revision"("project_id", "revision_end");

-- CreateIndex
CREATE INDEX "stored_object_changed_idx" ON "stored_object"("changed");

-- CreateIndex
CREATE INDEX "erasure_metric_id_idx" ON "erasure"("metric_id");

-- CreateIndex
CREATE UNIQUE INDEX "sample_stream_digest_key" ON "sample_stream"("digest");

-- CreateIndex
CREATE INDEX "sample_stream_meter_resource_id_idx" ON "sample_stream"("meter", "resource_id");

-- CreateIndex
CREATE INDEX "sample_stream_resource_id_idx" ON "sample_stream"("resource_id");

-- CreateIndex
CREATE INDEX "archived_sample_stream_id_taken_at_volume_idx" ON "archived_sample"("stream_id", "taken_at", "volume");

-- CreateIndex
CREATE INDEX "archived_sample_taken_at_idx" ON "archived_sample"("taken_at");

-- CreateIndex
CREATE INDEX "archived_event_generated_at_idx" ON "archived_event"("generated_at");

-- CreateIndex
CREATE INDEX "archived_event_event_type_generated_at_idx" ON "archived_event"("event_type", "generated_at");

-- CreateIndex
CREATE INDEX "receipt_received_at_idx" ON "receipt"("received_at");

-- CreateIndex
CREATE INDEX "transformer_state_due_at_idx" ON "transformer_state"("due_at");

-- CreateIndex
CREATE INDEX "outbox_batch_queue_id_idx" ON "outbox_batch"("queue", "id");

-- CreateIndex
CREATE UNIQUE INDEX "api_token_token_hash_key" ON "api_token"("token_hash");

-- CreateIndex
CREATE INDEX "api_token_user_name_idx" ON "api_token"("user_name");

-- CreateIndex
CREATE INDEX "dead_letter_received_at_idx" ON "dead_letter"("received_at");

-- CreateIndex
CREATE INDEX "nova_occasion_seen_at_idx" ON "nova_occasion"("seen_at");

-- CreateIndex
CREATE UNIQUE INDEX "dashboard_owner_name_key" ON "dashboard"("owner", "name");
