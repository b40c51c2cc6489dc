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

-- CreateIndex
CREATE INDEX "delivery_status_due_at_idx" ON "delivery"("status", "due_at");

-- CreateIndex
CREATE INDEX "delivery_lane_status_id_idx" ON "delivery"("lane", "status", "id");

-- CreateIndex
CREATE INDEX "delivery_alarm_id_id_idx" ON "delivery"("alarm_id", "id");

-- CreateIndex
CREATE INDEX "delivery_project_id_id_idx" ON "delivery"("project_id", "id");
