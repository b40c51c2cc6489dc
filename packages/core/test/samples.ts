export const START = Date.UTC(2026, 0, 15) * 1000;

const PLAIN = {
  name: "cpu",
  type: "gauge",
  unit: "%",
  volume: 1,
  user_id: "ann",
  project_id: "red",
  resource_id: "vm",
  timestamp: START,
  resource_metadata: {},
  source: "openstack",
};

export const sample = (more = {}) => ({ ...PLAIN, ...more });
