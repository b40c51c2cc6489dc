const notification = (v) => ({
  event_type: "volume.exists",
  timestamp: "2024-05-01 10:00:00",
  payload: { volume_id: v.unused, size: 1 },
});

export const notifications = {
  "POST /v1/notifications": (v) => ({ by: "admin", body: notification(v) }),
  "notifications.files": () => ({ by: "admin", effect: "shared" }),
  "deadLetters.list": () => ({ by: "admin", effect: "shared", input: {} }),
  "deadLetters.get": (v) => ({ by: "admin", input: { id: v.deadLetter } }),
  "deadLetters.replay": (v) => ({ by: "admin", input: { id: v.deadLetter, body: JSON.stringify(notification(v)) } }),
  "deadLetters.delete": (v) => ({ by: "admin", input: { ids: [v.deadLetter] } }),
};
