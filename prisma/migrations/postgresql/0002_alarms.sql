-- AlterTable
ALTER TABLE "saved_pipeline" ADD COLUMN     "sealed" TEXT;

-- CreateTable
CREATE TABLE "delivery" (
    "id" TEXT NOT NULL,
    "alarm_id" TEXT NOT NULL,
    "project_id" TEXT,
    "user_id" TEXT,
    "url" TEXT NOT NULL,
    "lane" TEXT NOT NULL,
    "receiver" TEXT NOT NULL,
    "payload" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL,
    "queued_at" BIGINT NOT NULL,
    "tried_since" BIGINT NOT NULL,
    "due_at" BIGINT NOT NULL,
    "claim" TEXT,
    "attempted_at" BIGINT,
    "http_status" INTEGER,
    "error" TEXT,

    CONSTRAINT "delivery_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm" (
    "id" TEXT NOT NULL,
    "owner" TEXT NOT NULL,
    "project_id" TEXT,
    "user_id" TEXT NOT NULL,
    "reads_all_projects" BOOLEAN NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "severity" TEXT NOT NULL,
    "repeat_actions" BOOLEAN NOT NULL,
    "actions" TEXT NOT NULL,
    "time_constraints" TEXT NOT NULL,
    "changed_at" BIGINT NOT NULL,
    "stamp" INTEGER NOT NULL,
    "state" TEXT NOT NULL,
    "state_reason" TEXT NOT NULL,
    "state_reason_data" TEXT NOT NULL,
    "state_changed_at" BIGINT NOT NULL,
    "held_from" TEXT,
    "version" INTEGER NOT NULL,
    "evaluated_at" BIGINT,

    CONSTRAINT "alarm_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_change" (
    "serial" SERIAL NOT NULL,
    "id" TEXT NOT NULL,
    "alarm_id" TEXT NOT NULL,
    "owner" TEXT NOT NULL,
    "on_behalf_of" TEXT,
    "user_id" TEXT,
    "project_id" TEXT,
    "type" TEXT NOT NULL,
    "severity" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "changed_at" BIGINT NOT NULL,

    CONSTRAINT "alarm_change_pkey" PRIMARY KEY ("serial")
);

-- CreateTable
CREATE TABLE "alarm_silence" (
    "id" TEXT NOT NULL,
    "owner" TEXT,
    "matcher" TEXT NOT NULL,
    "comment" TEXT NOT NULL,
    "created_by" TEXT NOT NULL,
    "by_admin" BOOLEAN NOT NULL,
    "starts_at" BIGINT NOT NULL,
    "ends_at" BIGINT NOT NULL,

    CONSTRAINT "alarm_silence_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_quota" (
    "owner" TEXT NOT NULL,
    "most" INTEGER,

    CONSTRAINT "alarm_quota_pkey" PRIMARY KEY ("owner")
);

-- CreateIndex
CREATE INDEX "delivery_status_due_at_idx" ON "delivery"("status", "due_at");

-- CreateIndex
CREATE INDEX "delivery_lane_status_id_idx" ON "delivery"("lane", "status", "id");

-- CreateIndex
CREATE INDEX "delivery_alarm_id_id_idx" ON "delivery"("alarm_id", "id");

-- CreateIndex
CREATE INDEX "delivery_project_id_id_idx" ON "delivery"("project_id", "id");

-- CreateIndex
CREATE INDEX "alarm_owner_idx" ON "alarm"("owner");

-- CreateIndex
CREATE INDEX "alarm_user_id_idx" ON "alarm"("user_id");

-- CreateIndex
CREATE INDEX "alarm_type_stamp_idx" ON "alarm"("type", "stamp");

-- CreateIndex
CREATE UNIQUE INDEX "alarm_change_id_key" ON "alarm_change"("id");

-- CreateIndex
CREATE INDEX "alarm_change_alarm_id_changed_at_idx" ON "alarm_change"("alarm_id", "changed_at");

-- CreateIndex
CREATE INDEX "alarm_change_owner_changed_at_idx" ON "alarm_change"("owner", "changed_at");

-- CreateIndex
CREATE INDEX "alarm_change_changed_at_idx" ON "alarm_change"("changed_at");

-- CreateIndex
CREATE INDEX "alarm_silence_ends_at_idx" ON "alarm_silence"("ends_at");
