const kind = "events";
const text = "sources: [{name: all, events: ['*'], sinks: [all]}]\nsinks: [{name: all, publishers: ['database://']}]";
const notification = JSON.stringify({ event_type: "volume.exists", payload: { volume_id: "tried", size: 1 } });

export const pipelines = {
  "pipelines.get": () => ({ by: "admin", effect: "shared", input: { kind } }),
  "pipelines.validate": () => ({ by: "admin", effect: "shared", input: { kind, text } }),
  "pipelines.save": () => ({ by: "admin", input: { kind, text, version: 0 } }),
  "pipelines.trace": () => ({ by: "admin", effect: "shared", input: { text: notification } }),
};
