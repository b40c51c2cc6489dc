# What Ceilometer's own files leave untried.
metric:
  - name: plain
    event_type: [test\.create, never]
    type: delta
    unit: B
    volume: $.payload.volume
    resource_id: $.payload.resource_id
    timestamp: $.payload.timestamp
    user_metadata: $.payload.metadata
  - name: elapsed
    event_type: test.*
    type: gauge
    unit: sec
    volume: { fields: [$.payload.launched_at, $.payload.created_at], plugin: timedelta }
    resource_id: "'prefix-' + $.payload.resource_id"
    user_id: [payload.missing, ctxt.user]
    metadata: { absent: $.payload.missing, nested: $.payload.resource_metadata }
  - name: $.payload.[*].counter_name
    event_type: full.sample
    type: $.payload.[*].counter_type
    unit: $.payload.[*].counter_unit
    volume: $.payload.[*].counter_volume
    resource_id: $.payload.[*].resource_id
    project_id: $.payload.[*].project_id
    user_id: $.ctxt.user
    lookup: [name, type, unit, volume, resource_id, project_id]
  - name: $.payload.measurements.[*].metric.[*].name
    event_type: objectstore.http.request
    type: delta
    unit: $.payload.measurements.[*].metric.[*].unit
    volume: $.payload.measurements.[0].result
    resource_id: $.payload.target.id
    lookup: [name, unit, volume]
