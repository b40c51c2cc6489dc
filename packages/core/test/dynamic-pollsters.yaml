# One definition for each kind of dynamic pollster, then finer points. API stands for the server's address.
- name: clusters.mapped
  sample_type: gauge
  unit: cluster
  value_attribute: status
  endpoint_type: container-infra
  url_path: v1/clusters/detail
  metadata_fields: [labels, node_count, name, master_addresses, labels.zone, "labels | value.get('tier', 'none')"]
  skip_sample_values: [CREATE_FAILED, DELETE_FAILED]
  value_mapping: { CREATE_IN_PROGRESS: "0", CREATE_COMPLETE: "2" }
- name: clusters.renamed
  sample_type: gauge
  unit: cluster
  value_attribute: status
  endpoint_type: container-infra
  url_path: v1/clusters/detail
  metadata_fields: [name, status, node_count]
  value_mapping: { CREATE_COMPLETE: "1" }
  default_value: 0
  metadata_mapping: { name: display_name, status: name, absent: never }
  preserve_mapped_metadata: no
- name: clusters.odd-keys
  sample_type: delta
  unit: node
  value_attribute: node_count
  endpoint_type: container-infra
  url_path: "'v1/' + kind + '/detail'"
  base_metadata: { kind: clusters }
  response_entries_key: "clusters | [one for one in value if one['node_count'] < 9]"
  value_mapping: { 1: 10, 3: 30.5 }
  metadata_fields: [value, name]
  metadata_mapping: { name: display_name }
  headers:
  timeout: 60
- name: vpn.connection
  sample_type: gauge
  unit: ipsec_site_connection
  value_attribute: status
  endpoint_type: network
  url_path: v2.0/vpn/ipsec-site-connections
  metadata_fields: [name, peer_address, status]
  value_mapping: { ACTIVE: "1" }
  metadata_mapping: { name: display_name }
  default_value: 0
- &list
  name: handlers.json
  sample_type: gauge
  unit: thing
  value_attribute: n
  endpoint_type: network
  url_path: list.json
  response_handlers: [json]
- <<: *list
  name: handlers.xml
  url_path: list.xml
  response_handlers: [json, xml]
  response_entries_key: things.thing
  resource_id_attribute: "@id"
  metadata_fields: [note, tag, "x:y"]
- <<: *list
  name: handlers.text
  url_path: list.txt
  response_handlers: [json, xml, text]
  response_entries_key: "out | [dict(zip(['id', 'n'], line.split())) for line in value.splitlines()]"
- &gateway
  name: gateway.ops
  sample_type: cumulative
  unit: request
  value_attribute: total.ops
  url_path: API/admin/usage?uid=all&acl
  module: awsauth
  authentication_object: S3Auth
  authentication_parameters: "an-access-key, a-secret-key,HOST"
  headers: { Date: "Thu, 01 Jan 2026 00:00:00 GMT", X-Amz-Meta-Why: usage }
  user_id_attribute: user
  project_id_attribute: user
  resource_id_attribute: user
  response_entries_key: summary
- <<: *gateway
  name: gateway.successful_ops
  value_attribute: total.successful_ops | value * 100 / 8
  user_id_attribute: "user | value.split ('$') | value[0]"
  project_id_attribute: "user | value.split('$')[0].strip()"
  resource_id_attribute: "project_id  | value.upper()"
- <<: *gateway
  name: gateway.ops.{category}
  value_attribute: "[categories].ops"
  user_id_attribute: "user | value.split('$')[0]"
  skip_sample_values: [list_buckets, 0]
  value_mapping: { 5: 50 }
  metadata_fields: [total.ops, value]
- <<: *gateway
  name: gateway.bytes.{category}
  value_attribute: "[categories].bytes.sent"
- name: command.xml
  sample_type: gauge
  unit: request
  value_attribute: value
  response_entries_key: one
  host_command: echo '<one><user_id>u</user_id><project_id>p</project_id><id>r</id><rack>A 4</rack><value>6</value></one>'
  metadata_fields: [rack]
  response_handlers: [xml]
- name: command.text
  sample_type: gauge
  unit: line
  value_attribute: n
  response_entries_key: "out | [{'id': value, 'n': len(value)}]"
  host_command: echo one; echo two >&2; exit 1
  response_handlers: [text]
- name: command.pages
  sample_type: gauge
  unit: B
  value_attribute: Size
  project_id_attribute: Owner.ID
  user_id_attribute: Owner.ID
  resource_id_attribute: Key
  response_entries_key: Contents
  host_command: cat FOLDER/first
  next_sample_url_attribute: NextToken | 'cat "FOLDER/' + value + '"'
- &linked
  name: linked.simple.{name}
  sample_type: gauge
  unit: GB
  value_attribute: "[volumes].size"
  endpoint_type: volume
  url_path: v1/simple
  response_entries_key: servers
  next_sample_url_attribute: link
- <<: *linked
  name: linked.complex.{name}
  url_path: v1/complex
  next_sample_url_attribute: "links | filter(lambda v: v.get('rel') == 'next', value) | list(value) | value[0] | value.get('href')"
- name: instance.status
  sample_type: gauge
  unit: server
  value_attribute: status
  endpoint_type: compute
  url_path: /v2.1/servers/detail?all_tenants=true
  next_sample_url_attribute: "servers_links | filter(lambda v: v.get('rel') == 'next', value) | list(value) | value[0] | value.get('href') | value.replace('https:', 'http:')"
  headers: { Openstack-API-Version: compute 2.65 }
  project_id_attribute: tenant_id
  metadata_fields:
    - name
    - flavor.vcpus
    - "image | value or { 'id': '' } | value['id']"
    - OS-EXT-AZ:availability_zone
    - "tags | ','.join(value)"
    - locked
    - ". | '%s/%s' % (value['name'], value['flavor']['vcpus'])"
  value_mapping: { ACTIVE: "1" }
  default_value: 0
  metadata_mapping:
    OS-EXT-AZ:availability_zone: zone
    "image | value or { 'id': '' } | value['id']": image_ref
    "tags | ','.join(value)": tags
  extra_metadata_fields_cache_seconds: 3600
  extra_metadata_fields:
    - name: project_name
      endpoint_type: identity
      url_path: "'/v3/projects/' + str(sample['project_id'])"
      headers: { Openstack-API-Version: identity latest }
      value: name
      extra_metadata_fields_cache_seconds: 1800
      metadata_fields: [id, name, description]
    - name: domain_id
      endpoint_type: identity
      url_path: "'/v3/projects/' + str(sample['project_id'])"
      headers: { Openstack-API-Version: identity latest }
      value: domain_id
    - name: domain_name
      endpoint_type: identity
      url_path: "'/v3/domains/' + str(extra_metadata_captured['domain_id'])"
      value: name
      metadata_fields: [id, description]
      extra_metadata_fields:
        name: shout
        host_command: "'echo ' + sample['value'].upper()"
        response_handlers: [text]
        response_entries_key: "out | [{'word': value}]"
        value: word
    - name: operating-system
      host_command: "'cat FOLDER/' + str(extra_metadata_by_name['project_name']['metadata']['id'])"
      value: os
