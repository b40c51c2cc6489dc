- event_type: "!compute.*"
  traits:
    whole: payload
    keys: { type: int, fields: payload.`len` }
    amount: { type: FLOAT, fields: [payload.volume, payload.size] }
- event_type: ["compute.instance.[cd]*", "!*.start"]
  traits:
    service: { fields: publisher_id, plugin: split }
    last: { fields: publisher_id, plugin: { name: split, parameters: { separator: "-", segment: -1, max_split: 1 } } }
    beyond: { fields: publisher_id, plugin: { name: split, parameters: { segment: 9 } } }
    booting: { type: float, fields: [payload.created_at, payload.launched_at], plugin: timedelta }
    flags:
      type: int
      fields: [payload.state, payload.vcpus, payload.image_meta.*]
      plugin:
        name: bitfield
        parameters:
          initial_bitfield: 64
          flags:
            - { bit: 0, path: payload.state, value: active }
            - { bit: 1, path: payload.vcpus, value: 1 }
            - { bit: 2, path: payload.image_meta.base_image_ref }
            - { bit: 3, path: payload.missing }
