openapi: 3.1.0
info:
  description: Load flow, short circuits and per-unit conversion for power grids. A field's name ends in its unit. Submit
    a job, then read it by its id, or pass `wait` to get the result in the same answer.
  title: gridsolve
  version: 0.1.0
tags:
- name: jobs
  description: Calculations, from request to result.
- name: networks
  description: Networks that are stored once and used by many jobs.
- name: examples
  description: Job requests to start from.
- name: operation
  description: Health and metrics.
paths:
  /v1/jobs:
    post:
      parameters:
      - in: query
        name: encoding
        description: The code page, such as `cp1250`, of text that is not Unicode.
        schema:
          type: string
        required: false
      - in: query
        name: wait
        description: Seconds to wait for the job to end. A longer wait than 300 is cut to that.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and request returns the first job, for as long as that is kept.
        schema:
          type: string
        required: false
      responses:
        '200':
          description: The job ended within `wait`.
          headers:
            Location:
              description: The job's address.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '202':
          description: The job is on disk, and will end.
          headers:
            Location:
              description: The job's address.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Problem'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '413':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Submit a job
      tags:
      - jobs
      operationId: submit_job
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JobRequest'
          multipart/form-data:
            schema:
              type: object
              title: JobForm
              description: Each other part is a CSV profile, named like `loads.p_mw` or `loads.p_mw.scale`.
              required:
              - request
              properties:
                request:
                  type: string
                  description: The job request, as JSON.
              additionalProperties:
                type: string
                format: binary
      security:
      - key: []
      - {}
    get:
      parameters:
      - in: query
        name: limit
        description: The size of the page.
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 200
        required: false
      - in: query
        name: cursor
        description: The previous page's `next_cursor`.
        schema:
          type: string
          pattern: ^[0-9a-f]{32}$
        required: false
      - in: query
        name: status
        schema:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        required: false
      - in: query
        name: calculation
        schema:
          type: string
          enum:
          - load_flow
          - dc_flow
          - state_flows
          - phasors
          - per_unit
          - matrices
          - short_circuit
          - unbalanced_load_flow
          - time_series
          - contingency
        required: false
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: List your jobs
      tags:
      - jobs
      operationId: list_jobs
      security:
      - key: []
      - {}
  /v1/jobs/{job_id}:
    get:
      parameters:
      - in: query
        name: wait
        description: Seconds to wait for the job to end. A longer wait than 300 is cut to that.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read a job, with its result or error once it has ended
      tags:
      - jobs
      operationId: get_job
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
    delete:
      parameters: []
      responses:
        '204':
          description: No Content
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Remove a job and its result, stopping it first if need be
      tags:
      - jobs
      operationId: delete_job
      security:
      - key: []
      - {}
  /v1/jobs/{job_id}/result:
    get:
      parameters:
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV needs it.
        schema:
          type: string
        required: false
      - in: query
        name: format
        schema:
          type: string
          default: json
          enum:
          - json
          - csv
        required: false
      - in: query
        name: layout
        description: With `columns` each table is an object of lists, which is about half the size.
        schema:
          type: string
          default: rows
          enum:
          - rows
          - columns
        required: false
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Result'
            text/csv:
              schema:
                type: string
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '409':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read a job's result alone
      tags:
      - jobs
      operationId: get_result
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/jobs/{job_id}/cancel:
    post:
      parameters: []
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '409':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Stop a job that is queued or running
      tags:
      - jobs
      operationId: cancel_job
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/networks:
    post:
      parameters:
      - in: query
        name: encoding
        description: The code page, such as `cp1250`, of text that is not Unicode.
        schema:
          type: string
        required: false
      - in: query
        name: format
        description: Detected if not given.
        schema:
          type: string
          enum:
          - gridsolve
          - matpower
          - pandapower
          - power_grid_model
        required: false
      responses:
        '201':
          description: Created
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StoredNetwork'
        '400':
          $ref: '#/components/responses/Problem'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '413':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Store a network
      tags:
      - networks
      operationId: store_network
      requestBody:
        required: true
        description: A network file in any of the formats, gzipped or not. The content type is ignored.
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Network'
          application/octet-stream:
            schema:
              type: string
              format: binary
      security:
      - key: []
      - {}
    get:
      parameters:
      - in: query
        name: limit
        description: The size of the page.
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 200
        required: false
      - in: query
        name: cursor
        description: The previous page's `next_cursor`.
        schema:
          type: string
          pattern: ^[0-9a-f]{32}$
        required: false
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NetworkList'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: List your networks
      tags:
      - networks
      operationId: list_networks
      security:
      - key: []
      - {}
  /v1/networks/{network_id}:
    get:
      parameters: []
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Network'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read a network, in gridsolve's format
      tags:
      - networks
      operationId: get_network
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: network_id
      required: true
      schema:
        type: string
        minLength: 1
    delete:
      parameters: []
      responses:
        '204':
          description: No Content
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '404':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Remove a network
      description: Jobs that were already accepted still finish.
      tags:
      - networks
      operationId: delete_network
      security:
      - key: []
      - {}
  /examples:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ExampleList'
      summary: List the examples
      tags:
      - examples
      operationId: list_examples
  /examples/{name}:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobRequest'
        '404':
          $ref: '#/components/responses/Problem'
      summary: Read an example, ready to be submitted
      tags:
      - examples
      operationId: get_example
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
        minLength: 1
  /healthz:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
      summary: Whether the API is alive
      tags:
      - operation
      operationId: get_health
  /readyz:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Whether Redis takes jobs and a worker is ready
      tags:
      - operation
      operationId: get_readiness
  /metrics:
    get:
      responses:
        '200':
          description: OK
          content:
            text/plain:
              schema:
                type: string
      summary: Metrics for Prometheus
      tags:
      - operation
      operationId: get_metrics
components:
  schemas:
    Admittance:
      type: object
      properties:
        row:
          type:
          - string
          - 'null'
        column:
          type:
          - string
          - 'null'
        g_siemens:
          type:
          - number
          - 'null'
        b_siemens:
          type:
          - number
          - 'null'
        g_pu:
          type:
          - number
          - 'null'
        b_pu:
          type:
          - number
          - 'null'
      additionalProperties: false
    Branch:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        from_bus:
          type:
          - string
          - integer
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          description: The bus at the to end.
        r_pu:
          type:
          - number
          - 'null'
          description: 'Resistance. Default: 0.'
        x_pu:
          type: number
          description: Reactance.
        b_pu:
          type:
          - number
          - 'null'
          description: 'Susceptance, half at each end. Default: 0.'
        g_pu:
          type:
          - number
          - 'null'
          description: 'Conductance, half at each end. Default: 0.'
        r0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_pu:
          type:
          - number
          - 'null'
          description: 'Zero-sequence susceptance. Default: 0.'
        ratio:
          type:
          - number
          - 'null'
          description: 'Off-nominal ratio. Default: 1.'
          exclusiveMinimum: 0
        shift_deg:
          type:
          - number
          - 'null'
          description: 'How far the to end lags. Default: 0.'
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed.
          exclusiveMinimum: 0
        from_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the from end is connected. Default: true.'
        to_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the to end is connected. Default: true.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - to_bus
      - x_pu
      additionalProperties: false
    BranchDuringFault:
      type: object
      properties:
        id:
          type: string
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    BranchFlow:
      type: object
      properties:
        id:
          type: string
        p_from_mw:
          type:
          - number
          - 'null'
        q_from_mvar:
          type:
          - number
          - 'null'
        i_from_ka:
          type:
          - number
          - 'null'
        p_from_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_from_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_from_ka:
          type:
          - number
          - 'null'
        p_to_mw:
          type:
          - number
          - 'null'
        q_to_mvar:
          type:
          - number
          - 'null'
        i_to_ka:
          type:
          - number
          - 'null'
        p_to_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_to_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_to_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
        loading_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    BranchUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        from_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the to end.
        r_pu:
          type:
          - number
          - 'null'
          description: Resistance.
        x_pu:
          type:
          - number
          - 'null'
          description: Reactance.
        b_pu:
          type:
          - number
          - 'null'
          description: Susceptance, half at each end.
        g_pu:
          type:
          - number
          - 'null'
          description: Conductance, half at each end.
        r0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence susceptance.
        ratio:
          type:
          - number
          - 'null'
          description: Off-nominal ratio.
          exclusiveMinimum: 0
        shift_deg:
          type:
          - number
          - 'null'
          description: How far the to end lags.
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed.
          exclusiveMinimum: 0
        from_closed:
          type:
          - boolean
          - 'null'
          description: Whether the from end is connected.
        to_closed:
          type:
          - boolean
          - 'null'
          description: Whether the to end is connected.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Bus:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        vn_kv:
          type:
          - number
          - 'null'
          description: Nominal voltage. Optional where only per-unit elements touch the bus.
          exclusiveMinimum: 0
        vm_min_pu:
          type:
          - number
          - 'null'
          description: Lower voltage limit.
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: Upper voltage limit.
          exclusiveMinimum: 0
        vm_pu:
          type:
          - number
          - 'null'
          description: A known or starting voltage.
          minimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: A known or starting voltage.
          minimum: 0
        va_deg:
          type:
          - number
          - 'null'
          description: A known or starting angle.
        area:
          type:
          - string
          - integer
          - 'null'
          description: Results are summed by area.
        zone:
          type:
          - string
          - integer
          - 'null'
          description: Results are summed by zone.
        x:
          type:
          - number
          - 'null'
          description: Position on a diagram, to the right.
        y:
          type:
          - number
          - 'null'
          description: Position on a diagram, upwards.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    BusBase:
      type: object
      properties:
        id:
          type: string
        base_kv:
          type:
          - number
          - 'null'
        base_ohm:
          type:
          - number
          - 'null'
        base_ka:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    BusDuringFault:
      type: object
      properties:
        id:
          type: string
        vm_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        va_deg_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vll_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    BusFlow:
      type: object
      properties:
        id:
          type: string
        energized:
          type:
          - boolean
          - 'null'
        energized_abc:
          type:
          - array
          - 'null'
          items:
            type: boolean
        vm_pu:
          type:
          - number
          - 'null'
        vm_kv:
          type:
          - number
          - 'null'
        va_deg:
          type:
          - number
          - 'null'
        p_mw:
          type:
          - number
          - 'null'
        q_mvar:
          type:
          - number
          - 'null'
        p_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        p_mismatch_mw:
          type:
          - number
          - 'null'
        q_mismatch_mvar:
          type:
          - number
          - 'null'
        vm_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        va_deg_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vll_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_zero_pu:
          type:
          - number
          - 'null'
        va_zero_deg:
          type:
          - number
          - 'null'
        vm_negative_pu:
          type:
          - number
          - 'null'
        va_negative_deg:
          type:
          - number
          - 'null'
        unbalance_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    BusUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        vn_kv:
          type:
          - number
          - 'null'
          description: Nominal voltage. Optional where only per-unit elements touch the bus.
          exclusiveMinimum: 0
        vm_min_pu:
          type:
          - number
          - 'null'
          description: Lower voltage limit.
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: Upper voltage limit.
          exclusiveMinimum: 0
        vm_pu:
          type:
          - number
          - 'null'
          description: A known or starting voltage.
          minimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: A known or starting voltage.
          minimum: 0
        va_deg:
          type:
          - number
          - 'null'
          description: A known or starting angle.
        area:
          type:
          - string
          - integer
          - 'null'
          description: Results are summed by area.
        zone:
          type:
          - string
          - integer
          - 'null'
          description: Results are summed by zone.
        x:
          type:
          - number
          - 'null'
          description: Position on a diagram, to the right.
        y:
          type:
          - number
          - 'null'
          description: Position on a diagram, upwards.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    ConsumerFlow:
      type: object
      properties:
        id:
          type: string
        p_mw:
          type:
          - number
          - 'null'
        q_mvar:
          type:
          - number
          - 'null'
        p_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    ConsumerPerUnit:
      type: object
      properties:
        id:
          type: string
        p_pu:
          type:
          - number
          - 'null'
        q_pu:
          type:
          - number
          - 'null'
        g_us:
          type:
          - number
          - 'null'
        b_us:
          type:
          - number
          - 'null'
        g_pu:
          type:
          - number
          - 'null'
        b_pu:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    ContingencyJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - contingency
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/ContingencyResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    ContingencyOptions:
      type: object
      properties:
        calculation:
          type:
          - string
          - 'null'
          description: 'The flow to run. Default: load_flow.'
          enum:
          - load_flow
          - dc_flow
          - null
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest power mismatch accepted. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        max_iterations:
          type:
          - integer
          - 'null'
          description: The limit of iterations; each method has its own default.
          minimum: 1
          maximum: 1000000000
        method:
          type:
          - string
          - 'null'
          description: 'How to iterate. Default: newton_raphson.'
          enum:
          - newton_raphson
          - gauss_seidel
          - decoupled
          - fast_decoupled
          - null
        acceleration:
          type:
          - number
          - 'null'
          description: 'Gauss-Seidel''s acceleration factor. Default: 1.'
          exclusiveMinimum: 0
          maximum: 2
        enforce_q_limits:
          type:
          - boolean
          - 'null'
          description: 'Hold generators within their reactive limits. Default: false.'
        start:
          type:
          - string
          - 'null'
          description: 'The starting voltages. Default: auto.'
          enum:
          - auto
          - flat
          - stored
          - null
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        outages:
          type:
          - array
          - 'null'
          description: The outages (each line, transformer and branch alone if not given).
          items:
            $ref: '#/components/schemas/Outage'
        max_violations:
          type:
          - integer
          - 'null'
          description: 'The most violations listed per outage, new ones first. Default: 100.'
          minimum: 0
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - outages
            - violations
            - worst
      additionalProperties: false
    ContingencyRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - contingency
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/ContingencyOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    ContingencyResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/ContingencySummary'
        outages:
          type:
          - array
          - 'null'
          description: One outage.
          items:
            $ref: '#/components/schemas/OutageFlow'
        violations:
          type:
          - array
          - 'null'
          description: A limit that is exceeded.
          items:
            $ref: '#/components/schemas/Violation'
        worst:
          type:
          - array
          - 'null'
          description: The insecure outages, worst first.
          items:
            $ref: '#/components/schemas/RankedOutage'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    ContingencySummary:
      type: object
      properties:
        outage_count:
          type:
          - integer
          - 'null'
        violation_count:
          type:
          - integer
          - 'null'
          description: Of the base case.
        failed_count:
          type:
          - integer
          - 'null'
        insecure_count:
          type:
          - integer
          - 'null'
          description: Outages that fail, cut off a bus, or bring or worsen a violation.
        p_loss_mw:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        vm_max_pu:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
      additionalProperties: false
    DcFlowJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - dc_flow
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/FlowResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    DcFlowOptions:
      type: object
      properties:
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - buses
            - sources
            - generators
            - loads
            - motors
            - shunts
            - lines
            - transformers
            - transformers3w
            - branches
            - switches
            - violations
            - areas
            - zones
            - voltage_levels
      additionalProperties: false
    DcFlowRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - dc_flow
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/DcFlowOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    Example:
      type: object
      properties:
        name:
          type: string
        calculation:
          type: string
        title:
          type: string
          description: The name of its network.
      required:
      - calculation
      - name
      - title
      additionalProperties: false
    ExampleList:
      type: object
      properties:
        examples:
          type: array
          items:
            $ref: '#/components/schemas/Example'
      required:
      - examples
      additionalProperties: false
    Fault:
      type: object
      properties:
        bus:
          type: string
        energized:
          type:
          - boolean
          - 'null'
        buses:
          type:
          - array
          - 'null'
          description: Voltages.
          items:
            $ref: '#/components/schemas/BusDuringFault'
        sources:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/MachineDuringFault'
        generators:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/MachineDuringFault'
        motors:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/MachineDuringFault'
        lines:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/LineDuringFault'
        transformers:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/TransformerDuringFault'
        transformers3w:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/Transformer3wDuringFault'
        branches:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/BranchDuringFault'
        switches:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/SwitchDuringFault'
        c:
          type:
          - number
          - 'null'
        ikss_ka:
          type:
          - number
          - 'null'
        i_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_earth_ka:
          type:
          - number
          - 'null'
        skss_mva:
          type:
          - number
          - 'null'
        ip_ka:
          type:
          - number
          - 'null'
        ith_ka:
          type:
          - number
          - 'null'
        r1_ohm:
          type:
          - number
          - 'null'
        x1_ohm:
          type:
          - number
          - 'null'
        r0_ohm:
          type:
          - number
          - 'null'
        x0_ohm:
          type:
          - number
          - 'null'
        vm_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - bus
      additionalProperties: false
    FlowResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/FlowSummary'
        buses:
          type:
          - array
          - 'null'
          description: Voltage and net injection. In an unbalanced flow `vm_pu` and `va_deg` are the positive sequence.
          items:
            $ref: '#/components/schemas/BusFlow'
        sources:
          type:
          - array
          - 'null'
          description: Power produced.
          items:
            $ref: '#/components/schemas/SourceFlow'
        generators:
          type:
          - array
          - 'null'
          description: Power produced.
          items:
            $ref: '#/components/schemas/GeneratorFlow'
        loads:
          type:
          - array
          - 'null'
          description: Power consumed.
          items:
            $ref: '#/components/schemas/ConsumerFlow'
        motors:
          type:
          - array
          - 'null'
          description: Power consumed.
          items:
            $ref: '#/components/schemas/ConsumerFlow'
        shunts:
          type:
          - array
          - 'null'
          description: Power consumed.
          items:
            $ref: '#/components/schemas/ConsumerFlow'
        lines:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/LineFlow'
        transformers:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/TransformerFlow'
        transformers3w:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/Transformer3wFlow'
        branches:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/BranchFlow'
        switches:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/SwitchFlow'
        violations:
          type:
          - array
          - 'null'
          description: A limit that is exceeded.
          items:
            $ref: '#/components/schemas/Violation'
        areas:
          type:
          - array
          - 'null'
          description: Sums over the buses of a group.
          items:
            $ref: '#/components/schemas/GroupTotals'
        zones:
          type:
          - array
          - 'null'
          description: Sums over the buses of a group.
          items:
            $ref: '#/components/schemas/GroupTotals'
        voltage_levels:
          type:
          - array
          - 'null'
          description: Sums over the buses of a group.
          items:
            $ref: '#/components/schemas/GroupTotals'
        faults:
          type:
          - array
          - 'null'
          description: Current into a standing fault.
          items:
            $ref: '#/components/schemas/StandingFaultFlow'
        trace:
          type:
          - array
          - 'null'
          description: The state after an iteration; 0 is the start.
          items:
            $ref: '#/components/schemas/Iteration'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    FlowSummary:
      type: object
      properties:
        converged:
          type:
          - boolean
          - 'null'
        method:
          type:
          - string
          - 'null'
        iterations:
          type:
          - integer
          - 'null'
        deenergized_bus_count:
          type:
          - integer
          - 'null'
        violation_count:
          type:
          - integer
          - 'null'
        p_load_mw:
          type:
          - number
          - 'null'
        q_load_mvar:
          type:
          - number
          - 'null'
        p_generation_mw:
          type:
          - number
          - 'null'
        q_generation_mvar:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        vm_max_pu:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
        solve_time_s:
          type:
          - number
          - 'null'
        max_mismatch_pu:
          type:
          - number
          - 'null'
        max_unbalance_percent:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      additionalProperties: false
    Generator:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        bus:
          type:
          - string
          - integer
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: Active power of the three phases together (0 if not given).
        q_mvar:
          type:
          - number
          - 'null'
          description: Reactive power of the three phases together (0 if not given).
        p_mw_abc:
          type:
          - array
          - 'null'
          description: Active power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        q_mvar_abc:
          type:
          - array
          - 'null'
          description: Reactive power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        connection:
          type:
          - string
          - 'null'
          description: 'Between phase and earth, or between phases. Default: wye.'
          enum:
          - wye
          - delta
          - null
        const_z_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the square of the voltage. Default: 0.'
          minimum: 0
          maximum: 100
        const_i_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the voltage. Default: 0.'
          minimum: 0
          maximum: 100
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        vm_pu:
          type:
          - number
          - 'null'
          description: The voltage that it holds.
          exclusiveMinimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: The voltage that it holds.
          exclusiveMinimum: 0
        q_min_mvar:
          type:
          - number
          - 'null'
          description: Lower reactive limit.
        q_max_mvar:
          type:
          - number
          - 'null'
          description: Upper reactive limit.
        slack:
          type:
          - boolean
          - 'null'
          description: 'It balances its island, and holds its bus''s `va_deg` (or 0). Default: false.'
        sn_mva:
          type:
          - number
          - 'null'
          description: Rated power.
          exclusiveMinimum: 0
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
          exclusiveMinimum: 0
        xdss_pu:
          type:
          - number
          - 'null'
          description: Subtransient reactance on its own rating.
          exclusiveMinimum: 0
        x2_pu:
          type:
          - number
          - 'null'
          description: Negative-sequence reactance (as `xdss_pu` if not given).
          exclusiveMinimum: 0
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance. Without it the star point is not earthed.
          exclusiveMinimum: 0
        r_ohm:
          type:
          - number
          - 'null'
          description: Stator resistance (0 if not given).
          minimum: 0
        rn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance. Default: 0.'
          minimum: 0
        xn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance. Default: 0.'
          minimum: 0
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor.
          exclusiveMinimum: 0
          maximum: 1
        unit_transformer:
          type:
          - string
          - integer
          - 'null'
          description: The transformer that makes a power station unit with it.
        pg_percent:
          type:
          - number
          - 'null'
          description: 'How far its voltage lies permanently above the rated one. Default: 0.'
          exclusiveMinimum: -100
        converter_current_pu:
          type:
          - number
          - 'null'
          description: 'Converter-fed: fault current over rated current, instead of `xdss_pu`.'
          minimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
      additionalProperties: false
    GeneratorFlow:
      type: object
      properties:
        id:
          type: string
        control:
          type:
          - string
          - 'null'
          description: slack, pv, pq, at_q_min, at_q_max or off.
        p_mw:
          type:
          - number
          - 'null'
        q_mvar:
          type:
          - number
          - 'null'
        p_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    GeneratorUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: Active power of the three phases together (0 if not given).
        q_mvar:
          type:
          - number
          - 'null'
          description: Reactive power of the three phases together (0 if not given).
        p_mw_abc:
          type:
          - array
          - 'null'
          description: Active power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        q_mvar_abc:
          type:
          - array
          - 'null'
          description: Reactive power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        connection:
          type:
          - string
          - 'null'
          description: Between phase and earth, or between phases.
          enum:
          - wye
          - delta
          - null
        const_z_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the square of the voltage.
          minimum: 0
          maximum: 100
        const_i_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the voltage.
          minimum: 0
          maximum: 100
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        vm_pu:
          type:
          - number
          - 'null'
          description: The voltage that it holds.
          exclusiveMinimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: The voltage that it holds.
          exclusiveMinimum: 0
        q_min_mvar:
          type:
          - number
          - 'null'
          description: Lower reactive limit.
        q_max_mvar:
          type:
          - number
          - 'null'
          description: Upper reactive limit.
        slack:
          type:
          - boolean
          - 'null'
          description: It balances its island, and holds its bus's `va_deg` (or 0).
        sn_mva:
          type:
          - number
          - 'null'
          description: Rated power.
          exclusiveMinimum: 0
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
          exclusiveMinimum: 0
        xdss_pu:
          type:
          - number
          - 'null'
          description: Subtransient reactance on its own rating.
          exclusiveMinimum: 0
        x2_pu:
          type:
          - number
          - 'null'
          description: Negative-sequence reactance (as `xdss_pu` if not given).
          exclusiveMinimum: 0
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance. Without it the star point is not earthed.
          exclusiveMinimum: 0
        r_ohm:
          type:
          - number
          - 'null'
          description: Stator resistance (0 if not given).
          minimum: 0
        rn_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance.
          minimum: 0
        xn_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance.
          minimum: 0
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor.
          exclusiveMinimum: 0
          maximum: 1
        unit_transformer:
          type:
          - string
          - integer
          - 'null'
          description: The transformer that makes a power station unit with it.
        pg_percent:
          type:
          - number
          - 'null'
          description: How far its voltage lies permanently above the rated one.
          exclusiveMinimum: -100
        converter_current_pu:
          type:
          - number
          - 'null'
          description: 'Converter-fed: fault current over rated current, instead of `xdss_pu`.'
          minimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    GroupTotals:
      type: object
      properties:
        id:
          type: string
        p_load_mw:
          type:
          - number
          - 'null'
        q_load_mvar:
          type:
          - number
          - 'null'
        p_generation_mw:
          type:
          - number
          - 'null'
        q_generation_mvar:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    Health:
      type: object
      properties:
        status:
          type: string
      required:
      - status
      additionalProperties: false
    Impedance:
      type: object
      properties:
        row:
          type:
          - string
          - 'null'
        column:
          type:
          - string
          - 'null'
        r_ohm:
          type:
          - number
          - 'null'
        x_ohm:
          type:
          - number
          - 'null'
        r_pu:
          type:
          - number
          - 'null'
        x_pu:
          type:
          - number
          - 'null'
      additionalProperties: false
    Iteration:
      type: object
      properties:
        iteration:
          type:
          - integer
          - 'null'
        bus:
          type:
          - string
          - 'null'
          description: Where the mismatch is largest.
        max_mismatch_pu:
          type:
          - number
          - 'null'
        max_voltage_change_pu:
          type:
          - number
          - 'null'
      additionalProperties: false
    Job:
      oneOf:
      - $ref: '#/components/schemas/LoadFlowJob'
      - $ref: '#/components/schemas/DcFlowJob'
      - $ref: '#/components/schemas/StateFlowsJob'
      - $ref: '#/components/schemas/PhasorsJob'
      - $ref: '#/components/schemas/PerUnitJob'
      - $ref: '#/components/schemas/MatricesJob'
      - $ref: '#/components/schemas/ShortCircuitJob'
      - $ref: '#/components/schemas/UnbalancedLoadFlowJob'
      - $ref: '#/components/schemas/TimeSeriesJob'
      - $ref: '#/components/schemas/ContingencyJob'
      discriminator:
        propertyName: calculation
        mapping:
          load_flow: '#/components/schemas/LoadFlowJob'
          dc_flow: '#/components/schemas/DcFlowJob'
          state_flows: '#/components/schemas/StateFlowsJob'
          phasors: '#/components/schemas/PhasorsJob'
          per_unit: '#/components/schemas/PerUnitJob'
          matrices: '#/components/schemas/MatricesJob'
          short_circuit: '#/components/schemas/ShortCircuitJob'
          unbalanced_load_flow: '#/components/schemas/UnbalancedLoadFlowJob'
          time_series: '#/components/schemas/TimeSeriesJob'
          contingency: '#/components/schemas/ContingencyJob'
    JobError:
      type: object
      properties:
        code:
          type: string
          description: Stable, such as `not_converged`.
        detail:
          type: string
        diagnostics:
          type: object
          description: What the solver saw, such as the buses with the largest mismatch.
          additionalProperties: {}
      required:
      - code
      - detail
      additionalProperties: false
    JobList:
      type: object
      properties:
        next_cursor:
          type:
          - string
          - 'null'
          description: The `cursor` of the next page, if any.
        jobs:
          type: array
          description: Newest first.
          items:
            $ref: '#/components/schemas/JobSummary'
      required:
      - jobs
      - next_cursor
      additionalProperties: false
    JobRequest:
      oneOf:
      - $ref: '#/components/schemas/LoadFlowRequest'
      - $ref: '#/components/schemas/DcFlowRequest'
      - $ref: '#/components/schemas/StateFlowsRequest'
      - $ref: '#/components/schemas/PhasorsRequest'
      - $ref: '#/components/schemas/PerUnitRequest'
      - $ref: '#/components/schemas/MatricesRequest'
      - $ref: '#/components/schemas/ShortCircuitRequest'
      - $ref: '#/components/schemas/UnbalancedLoadFlowRequest'
      - $ref: '#/components/schemas/TimeSeriesRequest'
      - $ref: '#/components/schemas/ContingencyRequest'
      discriminator:
        propertyName: calculation
        mapping:
          load_flow: '#/components/schemas/LoadFlowRequest'
          dc_flow: '#/components/schemas/DcFlowRequest'
          state_flows: '#/components/schemas/StateFlowsRequest'
          phasors: '#/components/schemas/PhasorsRequest'
          per_unit: '#/components/schemas/PerUnitRequest'
          matrices: '#/components/schemas/MatricesRequest'
          short_circuit: '#/components/schemas/ShortCircuitRequest'
          unbalanced_load_flow: '#/components/schemas/UnbalancedLoadFlowRequest'
          time_series: '#/components/schemas/TimeSeriesRequest'
          contingency: '#/components/schemas/ContingencyRequest'
    JobSummary:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - load_flow
          - dc_flow
          - state_flows
          - phasors
          - per_unit
          - matrices
          - short_circuit
          - unbalanced_load_flow
          - time_series
          - contingency
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    Line:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        from_bus:
          type:
          - string
          - integer
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          description: The bus at the to end.
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance.
        b_us:
          type:
          - number
          - 'null'
          description: Susceptance of the whole line, half at each end.
        g_us:
          type:
          - number
          - 'null'
          description: Conductance of the whole line, half at each end.
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_us:
          type:
          - number
          - 'null'
          description: Zero-sequence susceptance.
        g0_us:
          type:
          - number
          - 'null'
          description: Zero-sequence conductance.
        length_km:
          type:
          - number
          - 'null'
          description: Length, for the values per km.
          minimum: 0
        r_ohm_per_km:
          type:
          - number
          - 'null'
          description: Resistance.
        x_ohm_per_km:
          type:
          - number
          - 'null'
          description: Reactance.
        b_us_per_km:
          type:
          - number
          - 'null'
          description: Susceptance.
        c_nf_per_km:
          type:
          - number
          - 'null'
          description: Capacitance, instead of susceptance.
        g_us_per_km:
          type:
          - number
          - 'null'
          description: Conductance.
        r0_ohm_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_ohm_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_us_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence susceptance.
        c0_nf_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence capacitance, instead of susceptance.
        g0_us_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence conductance.
        r_ohm_abc:
          description: Resistance by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        x_ohm_abc:
          description: Reactance by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        b_us_abc:
          description: Nodal susceptance of the whole line by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        phases:
          type:
          - array
          - 'null'
          description: The conductors that a lateral has (all three if not given).
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        open_phases:
          type:
          - array
          - 'null'
          description: Conductors that are open at the from end.
          items:
            type: string
            enum:
            - a
            - b
            - c
          maxItems: 3
        from_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the from end is connected. Default: true.'
        to_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the to end is connected. Default: true.'
        parallel:
          type:
          - integer
          - 'null'
          description: 'How many identical ones run side by side. Default: 1.'
          minimum: 1
          maximum: 1000000
        max_i_ka:
          type:
          - number
          - 'null'
          description: The current allowed in one circuit.
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: The current allowed, by class and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        end_temperature_c:
          type:
          - number
          - 'null'
          description: Conductor temperature at the end of a fault, for minimum currents.
          minimum: -100
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - to_bus
      additionalProperties: false
    LineDuringFault:
      type: object
      properties:
        id:
          type: string
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    LineFlow:
      type: object
      properties:
        id:
          type: string
        p_from_mw:
          type:
          - number
          - 'null'
        q_from_mvar:
          type:
          - number
          - 'null'
        i_from_ka:
          type:
          - number
          - 'null'
        p_from_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_from_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_from_ka:
          type:
          - number
          - 'null'
        p_to_mw:
          type:
          - number
          - 'null'
        q_to_mvar:
          type:
          - number
          - 'null'
        i_to_ka:
          type:
          - number
          - 'null'
        p_to_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_to_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_to_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
        loading_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    LinePerUnit:
      type: object
      properties:
        id:
          type: string
        r_ohm:
          type:
          - number
          - 'null'
        x_ohm:
          type:
          - number
          - 'null'
        r_pu:
          type:
          - number
          - 'null'
        x_pu:
          type:
          - number
          - 'null'
        r_referred_ohm:
          type:
          - number
          - 'null'
        x_referred_ohm:
          type:
          - number
          - 'null'
        r0_ohm:
          type:
          - number
          - 'null'
        x0_ohm:
          type:
          - number
          - 'null'
        r0_pu:
          type:
          - number
          - 'null'
        x0_pu:
          type:
          - number
          - 'null'
        g_us:
          type:
          - number
          - 'null'
        b_us:
          type:
          - number
          - 'null'
        g_pu:
          type:
          - number
          - 'null'
        b_pu:
          type:
          - number
          - 'null'
        b0_us:
          type:
          - number
          - 'null'
        b0_pu:
          type:
          - number
          - 'null'
        ratio_pu:
          type:
          - number
          - 'null'
        shift_deg:
          type:
          - number
          - 'null'
        natural_power_mw:
          type:
          - number
          - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    LineUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        from_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the to end.
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance.
        b_us:
          type:
          - number
          - 'null'
          description: Susceptance of the whole line, half at each end.
        g_us:
          type:
          - number
          - 'null'
          description: Conductance of the whole line, half at each end.
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_us:
          type:
          - number
          - 'null'
          description: Zero-sequence susceptance.
        g0_us:
          type:
          - number
          - 'null'
          description: Zero-sequence conductance.
        length_km:
          type:
          - number
          - 'null'
          description: Length, for the values per km.
          minimum: 0
        r_ohm_per_km:
          type:
          - number
          - 'null'
          description: Resistance.
        x_ohm_per_km:
          type:
          - number
          - 'null'
          description: Reactance.
        b_us_per_km:
          type:
          - number
          - 'null'
          description: Susceptance.
        c_nf_per_km:
          type:
          - number
          - 'null'
          description: Capacitance, instead of susceptance.
        g_us_per_km:
          type:
          - number
          - 'null'
          description: Conductance.
        r0_ohm_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance.
        x0_ohm_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance.
        b0_us_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence susceptance.
        c0_nf_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence capacitance, instead of susceptance.
        g0_us_per_km:
          type:
          - number
          - 'null'
          description: Zero-sequence conductance.
        r_ohm_abc:
          description: Resistance by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        x_ohm_abc:
          description: Reactance by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        b_us_abc:
          description: Nodal susceptance of the whole line by phase. Three values, or a 3×3 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 3
            maxItems: 3
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 3
              maxItems: 3
            minItems: 3
            maxItems: 3
          - type: 'null'
        phases:
          type:
          - array
          - 'null'
          description: The conductors that a lateral has (all three if not given).
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        open_phases:
          type:
          - array
          - 'null'
          description: Conductors that are open at the from end.
          items:
            type: string
            enum:
            - a
            - b
            - c
          maxItems: 3
        from_closed:
          type:
          - boolean
          - 'null'
          description: Whether the from end is connected.
        to_closed:
          type:
          - boolean
          - 'null'
          description: Whether the to end is connected.
        parallel:
          type:
          - integer
          - 'null'
          description: How many identical ones run side by side.
          minimum: 1
          maximum: 1000000
        max_i_ka:
          type:
          - number
          - 'null'
          description: The current allowed in one circuit.
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: The current allowed, by class and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        end_temperature_c:
          type:
          - number
          - 'null'
          description: Conductor temperature at the end of a fault, for minimum currents.
          minimum: -100
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Load:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        bus:
          type:
          - string
          - integer
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: Active power of the three phases together (0 if not given).
        q_mvar:
          type:
          - number
          - 'null'
          description: Reactive power of the three phases together (0 if not given).
        p_mw_abc:
          type:
          - array
          - 'null'
          description: Active power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        q_mvar_abc:
          type:
          - array
          - 'null'
          description: Reactive power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        connection:
          type:
          - string
          - 'null'
          description: 'Between phase and earth, or between phases. Default: wye.'
          enum:
          - wye
          - delta
          - null
        const_z_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the square of the voltage. Default: 0.'
          minimum: 0
          maximum: 100
        const_i_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the voltage. Default: 0.'
          minimum: 0
          maximum: 100
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
      additionalProperties: false
    LoadFlowJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - load_flow
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/FlowResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    LoadFlowOptions:
      type: object
      properties:
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest power mismatch accepted. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        max_iterations:
          type:
          - integer
          - 'null'
          description: The limit of iterations; each method has its own default.
          minimum: 1
          maximum: 1000000000
        method:
          type:
          - string
          - 'null'
          description: 'How to iterate. Default: newton_raphson.'
          enum:
          - newton_raphson
          - gauss_seidel
          - decoupled
          - fast_decoupled
          - null
        acceleration:
          type:
          - number
          - 'null'
          description: 'Gauss-Seidel''s acceleration factor. Default: 1.'
          exclusiveMinimum: 0
          maximum: 2
        enforce_q_limits:
          type:
          - boolean
          - 'null'
          description: 'Hold generators within their reactive limits. Default: false.'
        start:
          type:
          - string
          - 'null'
          description: 'The starting voltages. Default: auto.'
          enum:
          - auto
          - flat
          - stored
          - null
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        fixed_iterations:
          type:
          - integer
          - 'null'
          description: Run exactly so many plain iterations and return that state.
          minimum: 0
          maximum: 1000000000
        trace:
          type:
          - boolean
          - 'null'
          description: 'Add the table `trace`, a row per iteration. Default: false.'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - buses
            - sources
            - generators
            - loads
            - motors
            - shunts
            - lines
            - transformers
            - transformers3w
            - branches
            - switches
            - violations
            - areas
            - zones
            - voltage_levels
            - trace
      additionalProperties: false
    LoadFlowRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - load_flow
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/LoadFlowOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    LoadUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: Active power of the three phases together (0 if not given).
        q_mvar:
          type:
          - number
          - 'null'
          description: Reactive power of the three phases together (0 if not given).
        p_mw_abc:
          type:
          - array
          - 'null'
          description: Active power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        q_mvar_abc:
          type:
          - array
          - 'null'
          description: Reactive power by phase, or ab, bc, ca in a delta.
          items:
            type: number
          minItems: 3
          maxItems: 3
        connection:
          type:
          - string
          - 'null'
          description: Between phase and earth, or between phases.
          enum:
          - wye
          - delta
          - null
        const_z_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the square of the voltage.
          minimum: 0
          maximum: 100
        const_i_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the voltage.
          minimum: 0
          maximum: 100
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
          minimum: 0
          maximum: 100
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    MachineDuringFault:
      type: object
      properties:
        id:
          type: string
        i_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    MachinePerUnit:
      type: object
      properties:
        id:
          type: string
        r_ohm:
          type:
          - number
          - 'null'
        x_ohm:
          type:
          - number
          - 'null'
        r_pu:
          type:
          - number
          - 'null'
        x_pu:
          type:
          - number
          - 'null'
        r_referred_ohm:
          type:
          - number
          - 'null'
        x_referred_ohm:
          type:
          - number
          - 'null'
        r0_ohm:
          type:
          - number
          - 'null'
        x0_ohm:
          type:
          - number
          - 'null'
        r0_pu:
          type:
          - number
          - 'null'
        x0_pu:
          type:
          - number
          - 'null'
        p_pu:
          type:
          - number
          - 'null'
        q_pu:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    MatricesJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - matrices
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/MatricesResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    MatricesOptions:
      type: object
      properties:
        matrices:
          type:
          - array
          - 'null'
          description: 'The matrices wanted. Default: ybus.'
          items:
            type: string
            enum:
            - ybus
            - zbus
          minItems: 1
        sequence:
          type:
          - string
          - 'null'
          description: 'Which sequence network. Default: positive.'
          enum:
          - positive
          - negative
          - zero
          - null
        buses:
          type:
          - array
          - 'null'
          description: The rows and columns wanted (all if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        machines:
          type:
          - boolean
          - 'null'
          description: 'Include the impedances of sources, generators and motors. Default: false.'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - ybus
            - zbus
      additionalProperties: false
    MatricesRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - matrices
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/MatricesOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    MatricesResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/MatricesSummary'
        ybus:
          type:
          - array
          - 'null'
          description: An entry that is not zero.
          items:
            $ref: '#/components/schemas/Admittance'
        zbus:
          type:
          - array
          - 'null'
          description: An entry.
          items:
            $ref: '#/components/schemas/Impedance'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    MatricesSummary:
      type: object
      properties:
        sequence:
          type:
          - string
          - 'null'
        bus_count:
          type:
          - integer
          - 'null'
        base_mva:
          type:
          - number
          - 'null'
      additionalProperties: false
    Motor:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        bus:
          type:
          - string
          - integer
          description: The bus that it is connected to.
        pn_mw:
          type: number
          description: Rated shaft power.
          exclusiveMinimum: 0
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
          exclusiveMinimum: 0
        cos_phi:
          type: number
          description: Rated power factor.
          exclusiveMinimum: 0
          maximum: 1
        efficiency_percent:
          type: number
          description: Rated efficiency.
          exclusiveMinimum: 0
          maximum: 100
        loading_percent:
          type:
          - number
          - 'null'
          description: 'The share of its rated input that it draws in a flow. Default: 100.'
          minimum: 0
        locked_rotor_pu:
          type:
          - number
          - 'null'
          description: Locked-rotor current over rated current.
          exclusiveMinimum: 0
        rx:
          type:
          - number
          - 'null'
          description: R/X with the rotor locked.
          minimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - cos_phi
      - efficiency_percent
      - id
      - pn_mw
      additionalProperties: false
    MotorUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that it is connected to.
        pn_mw:
          type:
          - number
          - 'null'
          description: Rated shaft power.
          exclusiveMinimum: 0
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
          exclusiveMinimum: 0
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor.
          exclusiveMinimum: 0
          maximum: 1
        efficiency_percent:
          type:
          - number
          - 'null'
          description: Rated efficiency.
          exclusiveMinimum: 0
          maximum: 100
        loading_percent:
          type:
          - number
          - 'null'
          description: The share of its rated input that it draws in a flow.
          minimum: 0
        locked_rotor_pu:
          type:
          - number
          - 'null'
          description: Locked-rotor current over rated current.
          exclusiveMinimum: 0
        rx:
          type:
          - number
          - 'null'
          description: R/X with the rotor locked.
          minimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Network:
      type: object
      properties:
        format_version:
          type:
          - integer
          - 'null'
          description: The version of this format.
          minimum: 1
          maximum: 1
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        base_mva:
          type:
          - number
          - 'null'
          description: 'The base of per-unit values. Default: 100.'
          minimum: 1.0e-06
          maximum: 1000000000.0
        frequency_hz:
          type:
          - number
          - 'null'
          description: 'Turns capacitance into susceptance. Default: 50.'
          exclusiveMinimum: 0
          maximum: 1000000.0
        meta:
          description: Your own data, kept and ignored.
        buses:
          type: array
          items:
            $ref: '#/components/schemas/Bus'
        sources:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Source'
        generators:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Generator'
        loads:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Load'
        motors:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Motor'
        shunts:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Shunt'
        lines:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Line'
        transformers:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer'
        transformers3w:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer3w'
        branches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Branch'
        switches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Switch'
      required:
      - buses
      additionalProperties: false
    NetworkList:
      type: object
      properties:
        next_cursor:
          type:
          - string
          - 'null'
          description: The `cursor` of the next page, if any.
        networks:
          type: array
          description: Newest first.
          items:
            $ref: '#/components/schemas/StoredNetworkSummary'
      required:
      - networks
      - next_cursor
      additionalProperties: false
    Notice:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON Pointer into the input.
        code:
          type: string
          description: Stable.
        detail:
          type: string
          description: For people; it names the element.
      required:
      - code
      - detail
      - pointer
      additionalProperties: false
    Outage:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: A label for the outage.
        lines:
          type:
          - array
          - 'null'
          description: Ids of lines.
          items:
            type:
            - string
            - integer
        transformers:
          type:
          - array
          - 'null'
          description: Ids of transformers.
          items:
            type:
            - string
            - integer
        transformers3w:
          type:
          - array
          - 'null'
          description: Ids of transformers3w.
          items:
            type:
            - string
            - integer
        branches:
          type:
          - array
          - 'null'
          description: Ids of branches.
          items:
            type:
            - string
            - integer
        switches:
          type:
          - array
          - 'null'
          description: Ids of switches.
          items:
            type:
            - string
            - integer
        generators:
          type:
          - array
          - 'null'
          description: Ids of generators.
          items:
            type:
            - string
            - integer
      required:
      - id
      additionalProperties: false
    OutageFlow:
      type: object
      properties:
        id:
          type: string
        converged:
          type:
          - boolean
          - 'null'
        error:
          type:
          - string
          - 'null'
          description: Why there is no solution.
        warning:
          type:
          - string
          - 'null'
          description: Why the solution is doubtful.
        deenergized_buses:
          type:
          - array
          - 'null'
          description: The buses that the outage cuts off.
          items:
            type: string
        violations:
          type:
          - array
          - 'null'
          description: '`new` if the base case lacks it.'
          items:
            $ref: '#/components/schemas/OutageViolation'
        p_loss_mw:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        vm_max_pu:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
        p_lost_load_mw:
          type:
          - number
          - 'null'
        p_lost_generation_mw:
          type:
          - number
          - 'null'
        violation_count:
          type:
          - number
          - 'null'
        new_violation_count:
          type:
          - number
          - 'null'
        severity:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    OutageViolation:
      type: object
      properties:
        table:
          type:
          - string
          - 'null'
        id:
          type:
          - string
          - 'null'
        kind:
          type:
          - string
          - 'null'
          description: undervoltage, overvoltage, overload, q_above_max, q_below_min or unbalance.
        field:
          type:
          - string
          - 'null'
          description: The result field that `value` and `limit` are of.
        new:
          type:
          - boolean
          - 'null'
        value:
          type:
          - number
          - 'null'
        limit:
          type:
          - number
          - 'null'
      additionalProperties: false
    Output:
      type: object
      properties:
        table:
          type: string
          description: The elements' table.
          enum:
          - buses
          - sources
          - generators
          - loads
          - motors
          - shunts
          - lines
          - transformers
          - transformers3w
          - branches
          - switches
        field:
          type: string
          description: The field.
        ids:
          type:
          - array
          - 'null'
          description: The elements (the whole table if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
      required:
      - field
      - table
      additionalProperties: false
    PaginationMetadata:
      type: object
      properties:
        total:
          type: integer
          description: Total number of items.
        total_pages:
          type: integer
          description: Total number of pages.
        first_page:
          type: integer
          description: First available page number.
        last_page:
          type: integer
          description: Last available page number.
        page:
          type: integer
          description: Current page number.
        previous_page:
          type: integer
          description: Previous page number.
        next_page:
          type: integer
          description: Next page number.
      additionalProperties: false
    PerUnitJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - per_unit
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/PerUnitResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    PerUnitOptions:
      type: object
      properties:
        base_mva:
          type:
          - number
          - 'null'
          description: Base power (the network's if not given).
          minimum: 1.0e-06
          maximum: 1000000000.0
        base_voltages:
          type:
          - string
          - 'null'
          description: 'Nominal, or carried through the rated ratios. Default: nominal.'
          enum:
          - nominal
          - ratio
          - null
        reference_bus:
          type:
          - string
          - integer
          - 'null'
          description: Where bases start and impedances are referred to (the first bus if not given).
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - buses
            - sources
            - generators
            - loads
            - motors
            - shunts
            - lines
            - transformers
            - transformers3w
            - branches
            - network
      additionalProperties: false
    PerUnitRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - per_unit
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/PerUnitOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    PerUnitResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/PerUnitSummary'
        buses:
          type:
          - array
          - 'null'
          description: Base quantities.
          items:
            $ref: '#/components/schemas/BusBase'
        sources:
          type:
          - array
          - 'null'
          description: Internal impedance.
          items:
            $ref: '#/components/schemas/MachinePerUnit'
        generators:
          type:
          - array
          - 'null'
          description: Internal impedance.
          items:
            $ref: '#/components/schemas/MachinePerUnit'
        motors:
          type:
          - array
          - 'null'
          description: Internal impedance.
          items:
            $ref: '#/components/schemas/MachinePerUnit'
        loads:
          type:
          - array
          - 'null'
          description: Power at nominal voltage.
          items:
            $ref: '#/components/schemas/ConsumerPerUnit'
        shunts:
          type:
          - array
          - 'null'
          description: Power at nominal voltage.
          items:
            $ref: '#/components/schemas/ConsumerPerUnit'
        lines:
          type:
          - array
          - 'null'
          description: A pi section.
          items:
            $ref: '#/components/schemas/LinePerUnit'
        branches:
          type:
          - array
          - 'null'
          description: A pi section.
          items:
            $ref: '#/components/schemas/LinePerUnit'
        transformers:
          type:
          - array
          - 'null'
          description: Ohms are on the HV side, per unit as in `branches`.
          items:
            $ref: '#/components/schemas/TransformerPerUnit'
        transformers3w:
          type:
          - array
          - 'null'
          description: The star, in ohms on the HV side.
          items:
            $ref: '#/components/schemas/Transformer3wPerUnit'
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    PerUnitSummary:
      type: object
      properties:
        base_voltages:
          type:
          - string
          - 'null'
        reference_bus:
          type:
          - string
          - 'null'
        base_mva:
          type:
          - number
          - 'null'
      additionalProperties: false
    Phasor:
      type: object
      properties:
        id:
          type: string
        unit:
          type:
          - string
          - 'null'
          description: kv (line to line) or ka.
        magnitude:
          type:
          - number
          - 'null'
        angle_deg:
          type:
          - number
          - 'null'
        real:
          type:
          - number
          - 'null'
        imag:
          type:
          - number
          - 'null'
        start_real:
          type:
          - number
          - 'null'
        start_imag:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    PhasorsJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - phasors
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/PhasorsResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    PhasorsOptions:
      type: object
      properties:
        table:
          type: string
          description: The element's table.
          enum:
          - lines
          - transformers
          - branches
        id:
          type:
          - string
          - integer
          description: The element.
        vm_kv:
          type: number
          description: Voltage at the `to` or `lv` end.
          exclusiveMinimum: 0
        p_mw:
          type:
          - number
          - 'null'
          description: 'Active power delivered there. Default: 0.'
        q_mvar:
          type:
          - number
          - 'null'
          description: 'Reactive power delivered there. Default: 0.'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - phasors
      required:
      - id
      - table
      - vm_kv
      additionalProperties: false
    PhasorsRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - phasors
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/PhasorsOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    PhasorsResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/PhasorsSummary'
        phasors:
          type:
          - array
          - 'null'
          description: A vector of the diagram, referred to the sending side.
          items:
            $ref: '#/components/schemas/Phasor'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    PhasorsSummary:
      type: object
      properties:
        vm_kv:
          type:
          - number
          - 'null'
        va_deg:
          type:
          - number
          - 'null'
        p_mw:
          type:
          - number
          - 'null'
        q_mvar:
          type:
          - number
          - 'null'
        i_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        voltage_loss_kv:
          type:
          - number
          - 'null'
        voltage_loss_deg:
          type:
          - number
          - 'null'
        voltage_drop_kv:
          type:
          - number
          - 'null'
        voltage_drop_percent:
          type:
          - number
          - 'null'
      additionalProperties: false
    Problem:
      type: object
      properties:
        title:
          type: string
        status:
          type: integer
        code:
          type: string
          description: Stable.
        detail:
          type: string
        request_id:
          type: string
          description: Finds the request in the service's log.
        errors:
          type: array
          description: 'With a 422: the first 200 faults.'
          items:
            $ref: '#/components/schemas/Notice'
        error_count:
          type: integer
          description: 'With a 422: how many faults there are in all.'
      required:
      - code
      - detail
      - request_id
      - status
      - title
      additionalProperties: false
    Profile:
      type: object
      properties:
        table:
          type: string
          description: The elements' table.
          enum:
          - buses
          - sources
          - generators
          - loads
          - motors
          - shunts
          - lines
          - transformers
          - transformers3w
          - branches
          - switches
        field:
          type: string
          description: The field.
        ids:
          type:
          - array
          - 'null'
          description: The elements (the whole table if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        values:
          type:
          - array
          - 'null'
          description: The field's value at each step.
          items:
            description: 'One step: a value for all the elements, or a list with one for each.'
            anyOf:
            - type: number
            - type: boolean
            - type: array
              items:
                anyOf:
                - type: number
                - type: boolean
                - type: array
                  items:
                    type: number
                  minItems: 3
                  maxItems: 3
          minItems: 1
        scale:
          type:
          - array
          - 'null'
          description: A factor on the network's value at each step.
          items:
            description: 'One step: a value for all the elements, or a list with one for each.'
            anyOf:
            - type: number
            - type: boolean
            - type: array
              items:
                anyOf:
                - type: number
                - type: boolean
                - type: array
                  items:
                    type: number
                  minItems: 3
                  maxItems: 3
          minItems: 1
      required:
      - field
      - table
      additionalProperties: false
    RankedOutage:
      type: object
      properties:
        id:
          type: string
        rank:
          type:
          - integer
          - 'null'
        converged:
          type:
          - boolean
          - 'null'
        p_lost_load_mw:
          type:
          - number
          - 'null'
        new_violation_count:
          type:
          - number
          - 'null'
        severity:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    Rating:
      type: object
      properties:
        name:
          type:
          - string
          - 'null'
          description: 'The class of rating, such as `normal` or `emergency`. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Leave it out where the class has one value for all.
        max_i_ka:
          type: number
          description: The current allowed.
          exclusiveMinimum: 0
      required:
      - max_i_ka
      additionalProperties: false
    Result:
      anyOf:
      - $ref: '#/components/schemas/FlowResult'
      - $ref: '#/components/schemas/PhasorsResult'
      - $ref: '#/components/schemas/PerUnitResult'
      - $ref: '#/components/schemas/MatricesResult'
      - $ref: '#/components/schemas/ShortCircuitResult'
      - $ref: '#/components/schemas/TimeSeriesResult'
      - $ref: '#/components/schemas/ContingencyResult'
      - type: object
        title: ResultByColumns
        description: Each table is an object of lists.
    Series:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        field:
          type:
          - string
          - 'null'
        values:
          type:
          - array
          - 'null'
          items:
            anyOf:
            - type: number
            - type: array
              items:
                type:
                - number
                - 'null'
            - type: 'null'
      required:
      - id
      additionalProperties: false
    ShortCircuitJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - short_circuit
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/ShortCircuitResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    ShortCircuitOptions:
      type: object
      properties:
        fault:
          type:
          - string
          - 'null'
          description: 'The kind of fault. Default: three_phase.'
          enum:
          - three_phase
          - two_phase
          - two_phase_earth
          - single_phase
          - null
        buses:
          type:
          - array
          - 'null'
          description: Where to put it (every bus if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        method:
          type:
          - string
          - 'null'
          description: 'How to calculate. Default: iec60909.'
          enum:
          - iec60909
          - classical
          - superposition
          - null
        case:
          type:
          - string
          - 'null'
          description: '`iec60909`: maximum or minimum currents. Default: max.'
          enum:
          - max
          - min
          - null
        lv_tolerance_percent:
          type:
          - number
          - 'null'
          description: '`iec60909`: voltage tolerance up to 1 kV, 6 or 10. Default: 10.'
        end_temperature_c:
          type:
          - number
          - 'null'
          description: '`iec60909` minimum: for lines without their own (80 if not given).'
          minimum: -100
        c:
          type:
          - number
          - 'null'
          description: '`classical`: the voltage factor. Default: 1.1.'
          exclusiveMinimum: 0
          maximum: 10
        r_fault_ohm:
          type:
          - number
          - 'null'
          description: 'Fault resistance. Default: 0.'
          minimum: 0
        x_fault_ohm:
          type:
          - number
          - 'null'
          description: 'Fault reactance. Default: 0.'
          minimum: 0
        duration_s:
          type:
          - number
          - 'null'
          description: 'How long the fault lasts, for `ith_ka`. Default: 1.'
          exclusiveMinimum: 0
        details:
          type:
          - boolean
          - 'null'
          description: 'Add every bus''s voltage and every element''s current during each fault. Default: false.'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - faults
      additionalProperties: false
    ShortCircuitRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - short_circuit
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/ShortCircuitOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    ShortCircuitResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/ShortCircuitSummary'
        faults:
          type:
          - array
          - 'null'
          description: One fault. The tables come with `details`.
          items:
            $ref: '#/components/schemas/Fault'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    ShortCircuitSummary:
      type: object
      properties:
        fault:
          type:
          - string
          - 'null'
        method:
          type:
          - string
          - 'null'
        ikss_min_ka:
          type:
          - number
          - 'null'
        ikss_max_ka:
          type:
          - number
          - 'null'
      additionalProperties: false
    Shunt:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        bus:
          type:
          - string
          - integer
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: 'Active power. Default: 0.'
        q_mvar:
          type:
          - number
          - 'null'
          description: 'Reactive power; a capacitor''s is negative. Default: 0.'
        p0_mw:
          type:
          - number
          - 'null'
          description: '`p_mw` in the zero sequence, where it differs.'
        q0_mvar:
          type:
          - number
          - 'null'
          description: '`q_mvar` in the zero sequence, where it differs; 0 for an unearthed bank.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
      additionalProperties: false
    ShuntUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that it is connected to.
        p_mw:
          type:
          - number
          - 'null'
          description: Active power.
        q_mvar:
          type:
          - number
          - 'null'
          description: Reactive power; a capacitor's is negative.
        p0_mw:
          type:
          - number
          - 'null'
          description: '`p_mw` in the zero sequence, where it differs.'
        q0_mvar:
          type:
          - number
          - 'null'
          description: '`q_mvar` in the zero sequence, where it differs; 0 for an unearthed bank.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Source:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        bus:
          type:
          - string
          - integer
          description: The bus that it is connected to.
        vm_pu:
          type:
          - number
          - 'null'
          description: Voltage (1 p.u. if none is given).
          exclusiveMinimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: Voltage.
          exclusiveMinimum: 0
        va_deg:
          type:
          - number
          - 'null'
          description: Angle (0 if not given).
        vm_kv_abc:
          type:
          - array
          - 'null'
          description: Phase-to-earth voltages.
          items:
            type: number
            minimum: 0
          minItems: 3
          maxItems: 3
        va_deg_abc:
          type:
          - array
          - 'null'
          description: Angles by phase.
          items:
            type: number
          minItems: 3
          maxItems: 3
        sk_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power.
          exclusiveMinimum: 0
        sk_min_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power for minimum currents.
          exclusiveMinimum: 0
        rx:
          type:
          - number
          - 'null'
          description: 'R/X. Default: 0.1.'
          minimum: 0
        x0_x:
          type:
          - number
          - 'null'
          description: 'X0/X. Default: 1.'
          exclusiveMinimum: 0
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0 (as `rx` if not given).
          minimum: 0
        rx_min:
          type:
          - number
          - 'null'
          description: '`rx` for minimum currents, where it differs.'
          minimum: 0
        x0_x_min:
          type:
          - number
          - 'null'
          description: '`x0_x` for minimum currents, where it differs.'
          exclusiveMinimum: 0
        r0_x0_min:
          type:
          - number
          - 'null'
          description: '`r0_x0` for minimum currents, where it differs.'
          minimum: 0
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `sk_mva`.
          minimum: 0
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `sk_mva`.
          minimum: 0
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given).
          minimum: 0
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given).
          minimum: 0
        behind_impedance:
          type:
          - boolean
          - 'null'
          description: 'In a flow, the voltage stands behind the impedance instead of at the bus. Default: false.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
      additionalProperties: false
    SourceFlow:
      type: object
      properties:
        id:
          type: string
        p_mw:
          type:
          - number
          - 'null'
        q_mvar:
          type:
          - number
          - 'null'
        p_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    SourceUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that it is connected to.
        vm_pu:
          type:
          - number
          - 'null'
          description: Voltage (1 p.u. if none is given).
          exclusiveMinimum: 0
        vm_kv:
          type:
          - number
          - 'null'
          description: Voltage.
          exclusiveMinimum: 0
        va_deg:
          type:
          - number
          - 'null'
          description: Angle (0 if not given).
        vm_kv_abc:
          type:
          - array
          - 'null'
          description: Phase-to-earth voltages.
          items:
            type: number
            minimum: 0
          minItems: 3
          maxItems: 3
        va_deg_abc:
          type:
          - array
          - 'null'
          description: Angles by phase.
          items:
            type: number
          minItems: 3
          maxItems: 3
        sk_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power.
          exclusiveMinimum: 0
        sk_min_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power for minimum currents.
          exclusiveMinimum: 0
        rx:
          type:
          - number
          - 'null'
          description: R/X.
          minimum: 0
        x0_x:
          type:
          - number
          - 'null'
          description: X0/X.
          exclusiveMinimum: 0
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0 (as `rx` if not given).
          minimum: 0
        rx_min:
          type:
          - number
          - 'null'
          description: '`rx` for minimum currents, where it differs.'
          minimum: 0
        x0_x_min:
          type:
          - number
          - 'null'
          description: '`x0_x` for minimum currents, where it differs.'
          exclusiveMinimum: 0
        r0_x0_min:
          type:
          - number
          - 'null'
          description: '`r0_x0` for minimum currents, where it differs.'
          minimum: 0
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `sk_mva`.
          minimum: 0
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `sk_mva`.
          minimum: 0
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given).
          minimum: 0
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given).
          minimum: 0
        behind_impedance:
          type:
          - boolean
          - 'null'
          description: In a flow, the voltage stands behind the impedance instead of at the bus.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    StandingFault:
      type: object
      properties:
        bus:
          type:
          - string
          - integer
          description: Where it is.
        phases:
          type: array
          description: The phases that it touches.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        earth:
          type:
          - boolean
          - 'null'
          description: Whether it touches earth (if not given, only a fault on one phase does).
        r_ohm:
          type:
          - number
          - 'null'
          description: 'Fault resistance. Default: 0.'
          minimum: 0
        x_ohm:
          type:
          - number
          - 'null'
          description: 'Fault reactance. Default: 0.'
          minimum: 0
      required:
      - bus
      - phases
      additionalProperties: false
    StandingFaultFlow:
      type: object
      properties:
        bus:
          type:
          - string
          - 'null'
        i_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_earth_ka:
          type:
          - number
          - 'null'
        p_mw:
          type:
          - number
          - 'null'
      additionalProperties: false
    StateFlowsJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - state_flows
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/FlowResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    StateFlowsOptions:
      type: object
      properties:
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - buses
            - sources
            - generators
            - loads
            - motors
            - shunts
            - lines
            - transformers
            - transformers3w
            - branches
            - switches
            - violations
            - areas
            - zones
            - voltage_levels
      additionalProperties: false
    StateFlowsRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - state_flows
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/StateFlowsOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    Step:
      type: object
      properties:
        id:
          type: string
        converged:
          type:
          - boolean
          - 'null'
        error:
          type:
          - string
          - 'null'
          description: Why there is no solution.
        warning:
          type:
          - string
          - 'null'
          description: Why the solution is doubtful.
        p_loss_mw:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        vm_max_pu:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
        max_unbalance_percent:
          type:
          - number
          - 'null'
        deenergized_bus_count:
          type:
          - number
          - 'null'
        violation_count:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    StoredNetwork:
      type: object
      properties:
        id:
          type: string
        created_at:
          type: string
          format: date-time
          description: When it was stored.
        name:
          type:
          - string
          - 'null'
        format:
          type: string
          description: The format that it was read from.
        sizes:
          type: object
          description: The rows in each table.
          additionalProperties:
            type: integer
        warning_count:
          type: integer
        warnings:
          type: array
          description: The first 200.
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - created_at
      - format
      - id
      - name
      - sizes
      - warning_count
      - warnings
      additionalProperties: false
    StoredNetworkSummary:
      type: object
      properties:
        id:
          type: string
        created_at:
          type: string
          format: date-time
          description: When it was stored.
        name:
          type:
          - string
          - 'null'
        format:
          type: string
          description: The format that it was read from.
        sizes:
          type: object
          description: The rows in each table.
          additionalProperties:
            type: integer
        warning_count:
          type: integer
      required:
      - created_at
      - format
      - id
      - name
      - sizes
      - warning_count
      additionalProperties: false
    Switch:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        from_bus:
          type:
          - string
          - integer
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          description: The bus at the to end.
        closed:
          type:
          - boolean
          - 'null'
          description: 'Whether it conducts. Default: true.'
        max_i_ka:
          type:
          - number
          - 'null'
          description: The current allowed.
          exclusiveMinimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - to_bus
      additionalProperties: false
    SwitchDuringFault:
      type: object
      properties:
        id:
          type: string
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    SwitchFlow:
      type: object
      properties:
        id:
          type: string
        p_from_mw:
          type:
          - number
          - 'null'
        q_from_mvar:
          type:
          - number
          - 'null'
        i_from_ka:
          type:
          - number
          - 'null'
        p_from_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_from_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_from_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_from_ka:
          type:
          - number
          - 'null'
        p_to_mw:
          type:
          - number
          - 'null'
        q_to_mvar:
          type:
          - number
          - 'null'
        i_to_ka:
          type:
          - number
          - 'null'
        p_to_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_to_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_to_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_to_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
        loading_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    SwitchUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        from_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the from end.
        to_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus at the to end.
        closed:
          type:
          - boolean
          - 'null'
          description: Whether it conducts.
        max_i_ka:
          type:
          - number
          - 'null'
          description: The current allowed.
          exclusiveMinimum: 0
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    TimeSeriesJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - time_series
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/TimeSeriesResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    TimeSeriesOptions:
      type: object
      properties:
        calculation:
          type:
          - string
          - 'null'
          description: 'The flow to run. Default: load_flow.'
          enum:
          - load_flow
          - dc_flow
          - unbalanced_load_flow
          - null
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest power mismatch accepted. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        max_iterations:
          type:
          - integer
          - 'null'
          description: The limit of iterations; each method has its own default.
          minimum: 1
          maximum: 1000000000
        method:
          type:
          - string
          - 'null'
          description: 'How to iterate. Default: newton_raphson.'
          enum:
          - newton_raphson
          - gauss_seidel
          - decoupled
          - fast_decoupled
          - null
        acceleration:
          type:
          - number
          - 'null'
          description: 'Gauss-Seidel''s acceleration factor. Default: 1.'
          exclusiveMinimum: 0
          maximum: 2
        enforce_q_limits:
          type:
          - boolean
          - 'null'
          description: 'Hold generators within their reactive limits. Default: false.'
        start:
          type:
          - string
          - 'null'
          description: 'The starting voltages. Default: auto.'
          enum:
          - auto
          - flat
          - stored
          - null
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        faults:
          type:
          - array
          - 'null'
          description: Faults that stand during the flow.
          items:
            $ref: '#/components/schemas/StandingFault'
        max_unbalance_percent:
          type:
          - number
          - 'null'
          description: 'Unbalance above this is a violation. Default: 2.'
          exclusiveMinimum: 0
        const_z_below_pu:
          type:
          - number
          - 'null'
          description: 'Below this voltage a load acts as an impedance. Default: 0.'
          minimum: 0
          maximum: 1
        steps:
          type:
          - array
          - 'null'
          description: A label for each step (numbers from 0 if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        profiles:
          type: array
          description: What changes.
          items:
            $ref: '#/components/schemas/Profile'
        outputs:
          type:
          - array
          - 'null'
          description: The series wanted.
          items:
            $ref: '#/components/schemas/Output'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - steps
            - series
      required:
      - profiles
      additionalProperties: false
    TimeSeriesRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - time_series
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/TimeSeriesOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    TimeSeriesResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/TimeSeriesSummary'
        steps:
          type:
          - array
          - 'null'
          description: One step.
          items:
            $ref: '#/components/schemas/Step'
        series:
          type:
          - array
          - 'null'
          description: One field of one element at every step; null where the step failed.
          items:
            $ref: '#/components/schemas/Series'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
      required:
      - summary
      - warnings
      additionalProperties: false
    TimeSeriesSummary:
      type: object
      properties:
        step_count:
          type:
          - integer
          - 'null'
        violation_count:
          type:
          - integer
          - 'null'
          description: Of all the steps together.
        failed_count:
          type:
          - integer
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        vm_max_pu:
          type:
          - number
          - 'null'
        max_loading_percent:
          type:
          - number
          - 'null'
      additionalProperties: false
    Transformer:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        hv_bus:
          type:
          - string
          - integer
          description: The bus of the HV winding.
        lv_bus:
          type:
          - string
          - integer
          description: The bus of the LV winding.
        vn_hv_kv:
          type: number
          description: Rated voltage of the HV winding.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
          minimum: 0
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
          minimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
        vn_lv_kv:
          type: number
          description: Rated voltage of the LV winding.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
          minimum: 0
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
          minimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the LV winding is connected. Default: true.'
        p0_kw:
          type:
          - number
          - 'null'
          description: 'No-load loss. Default: 0.'
          minimum: 0
        i0_percent:
          type:
          - number
          - 'null'
          description: No-load current. If not given, just what `p0_kw` takes.
          minimum: 0
        vector_group:
          type:
          - string
          - 'null'
          description: Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift.
        tap_side:
          type:
          - string
          - 'null'
          description: 'The winding with the taps. Default: hv.'
          enum:
          - hv
          - lv
          - null
        tap_pos:
          type:
          - number
          - 'null'
          description: 'Tap position; 0 is neutral. Default: 0.'
        tap_min:
          type:
          - number
          - 'null'
          description: Lowest tap position.
        tap_max:
          type:
          - number
          - 'null'
          description: Highest tap position.
        tap_step_percent:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        on_load_taps:
          type:
          - boolean
          - 'null'
          description: 'Whether taps change under load, which picks K_S over K_SO. Default: false.'
        i0_zero_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence magnetizing current.
          minimum: 0
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
          minimum: 0
        core:
          type:
          - string
          - 'null'
          description: Decides zero-sequence magnetizing.
          enum:
          - three_limb
          - five_limb
          - single_phase_bank
          - null
        sn_mva:
          type: number
          description: Rated power.
          exclusiveMinimum: 0
        uk_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage. Negative for an equivalent with a negative reactance.
        pk_kw:
          type:
          - number
          - 'null'
          description: Load loss (0 if not given).
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `pk_kw`.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `uk_percent`.
        impedance_side:
          type:
          - string
          - 'null'
          description: 'The side that `r_ohm` and `x_ohm` are on. Default: hv.'
          enum:
          - hv
          - lv
          - null
        magnetizing:
          type:
          - string
          - 'null'
          description: 'The magnetizing branch in the middle, or half at each end. Default: t.'
          enum:
          - t
          - pi
          - null
        shift_deg:
          type:
          - number
          - 'null'
          description: 'How far the LV side lags, on top of the vector group. Default: 0.'
        uk0_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        ukr0_percent:
          type:
          - number
          - 'null'
          description: Its resistive part (R/X as in the positive sequence if not given).
          minimum: 0
        z0_hv_percent:
          type:
          - number
          - 'null'
          description: 'The share of the zero-sequence impedance on the HV side of the T. Default: 50.'
          minimum: 0
          maximum: 100
        parallel:
          type:
          - integer
          - 'null'
          description: 'How many identical ones run side by side. Default: 1.'
          minimum: 1
          maximum: 1000000
        meta:
          description: Your own data, kept and ignored.
      required:
      - hv_bus
      - id
      - lv_bus
      - sn_mva
      - vn_hv_kv
      - vn_lv_kv
      additionalProperties: false
    Transformer3w:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: 'Whether the element takes part. Default: true.'
        hv_bus:
          type:
          - string
          - integer
          description: The bus of the HV winding.
        mv_bus:
          type:
          - string
          - integer
          description: The bus of the MV winding.
        lv_bus:
          type:
          - string
          - integer
          description: The bus of the LV winding.
        vn_hv_kv:
          type: number
          description: Rated voltage of the HV winding.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
          minimum: 0
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
          minimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
        vn_mv_kv:
          type: number
          description: Rated voltage of the MV winding.
          exclusiveMinimum: 0
        rn_mv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the MV winding. Default: 0.'
          minimum: 0
        xn_mv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the MV winding. Default: 0.'
          minimum: 0
        mv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the MV winding is connected. Default: true.'
        vn_lv_kv:
          type: number
          description: Rated voltage of the LV winding.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
          minimum: 0
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
          minimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the LV winding is connected. Default: true.'
        p0_kw:
          type:
          - number
          - 'null'
          description: 'No-load loss. Default: 0.'
          minimum: 0
        i0_percent:
          type:
          - number
          - 'null'
          description: No-load current. If not given, just what `p0_kw` takes.
          minimum: 0
        vector_group:
          type:
          - string
          - 'null'
          description: Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift.
        tap_side:
          type:
          - string
          - 'null'
          description: 'The winding with the taps. Default: hv.'
          enum:
          - hv
          - mv
          - lv
          - null
        tap_pos:
          type:
          - number
          - 'null'
          description: 'Tap position; 0 is neutral. Default: 0.'
        tap_min:
          type:
          - number
          - 'null'
          description: Lowest tap position.
        tap_max:
          type:
          - number
          - 'null'
          description: Highest tap position.
        tap_step_percent:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        on_load_taps:
          type:
          - boolean
          - 'null'
          description: 'Whether taps change under load, which picks K_S over K_SO. Default: false.'
        i0_zero_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence magnetizing current.
          minimum: 0
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
          minimum: 0
        core:
          type:
          - string
          - 'null'
          description: Decides zero-sequence magnetizing.
          enum:
          - three_limb
          - five_limb
          - single_phase_bank
          - null
        sn_hv_mva:
          type: number
          description: Rated power of the winding.
          exclusiveMinimum: 0
        sn_mv_mva:
          type: number
          description: Rated power of the winding.
          exclusiveMinimum: 0
        sn_lv_mva:
          type: number
          description: Rated power of the winding.
          exclusiveMinimum: 0
        uk_hv_mv_percent:
          type: number
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        uk_hv_lv_percent:
          type: number
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        uk_mv_lv_percent:
          type: number
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        pk_hv_mv_kw:
          type:
          - number
          - 'null'
          description: 'Load loss at the pair''s smaller rating. Default: 0.'
          minimum: 0
        pk_hv_lv_kw:
          type:
          - number
          - 'null'
          description: 'Load loss at the pair''s smaller rating. Default: 0.'
          minimum: 0
        pk_mv_lv_kw:
          type:
          - number
          - 'null'
          description: 'Load loss at the pair''s smaller rating. Default: 0.'
          minimum: 0
        uk0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        uk0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        uk0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        ukr0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        ukr0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        ukr0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        uk_base_mva:
          type:
          - number
          - 'null'
          description: The base of every `uk` (the smaller rating of each pair if not given).
          exclusiveMinimum: 0
        magnetizing_side:
          type:
          - string
          - 'null'
          description: 'At the star point, or halfway along an arm. Default: star.'
          enum:
          - star
          - hv
          - mv
          - lv
          - null
        shift_mv_deg:
          type:
          - number
          - 'null'
          description: 'How far the MV side lags, on top of the vector group. Default: 0.'
        shift_lv_deg:
          type:
          - number
          - 'null'
          description: 'How far the LV side lags, on top of the vector group. Default: 0.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - hv_bus
      - id
      - lv_bus
      - mv_bus
      - sn_hv_mva
      - sn_lv_mva
      - sn_mv_mva
      - uk_hv_lv_percent
      - uk_hv_mv_percent
      - uk_mv_lv_percent
      - vn_hv_kv
      - vn_lv_kv
      - vn_mv_kv
      additionalProperties: false
    Transformer3wDuringFault:
      type: object
      properties:
        id:
          type: string
        i_hv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_mv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_lv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    Transformer3wFlow:
      type: object
      properties:
        id:
          type: string
        p_hv_mw:
          type:
          - number
          - 'null'
        q_hv_mvar:
          type:
          - number
          - 'null'
        i_hv_ka:
          type:
          - number
          - 'null'
        p_hv_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_hv_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_hv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_hv_ka:
          type:
          - number
          - 'null'
        p_mv_mw:
          type:
          - number
          - 'null'
        q_mv_mvar:
          type:
          - number
          - 'null'
        i_mv_ka:
          type:
          - number
          - 'null'
        p_mv_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_mv_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_mv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_mv_ka:
          type:
          - number
          - 'null'
        p_lv_mw:
          type:
          - number
          - 'null'
        q_lv_mvar:
          type:
          - number
          - 'null'
        i_lv_ka:
          type:
          - number
          - 'null'
        p_lv_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_lv_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_lv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_lv_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
        loading_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    Transformer3wPerUnit:
      type: object
      properties:
        id:
          type: string
        r_hv_ohm:
          type:
          - number
          - 'null'
        x_hv_ohm:
          type:
          - number
          - 'null'
        r_hv_pu:
          type:
          - number
          - 'null'
        x_hv_pu:
          type:
          - number
          - 'null'
        r_hv_referred_ohm:
          type:
          - number
          - 'null'
        x_hv_referred_ohm:
          type:
          - number
          - 'null'
        r_mv_ohm:
          type:
          - number
          - 'null'
        x_mv_ohm:
          type:
          - number
          - 'null'
        r_mv_pu:
          type:
          - number
          - 'null'
        x_mv_pu:
          type:
          - number
          - 'null'
        r_mv_referred_ohm:
          type:
          - number
          - 'null'
        x_mv_referred_ohm:
          type:
          - number
          - 'null'
        r_lv_ohm:
          type:
          - number
          - 'null'
        x_lv_ohm:
          type:
          - number
          - 'null'
        r_lv_pu:
          type:
          - number
          - 'null'
        x_lv_pu:
          type:
          - number
          - 'null'
        r_lv_referred_ohm:
          type:
          - number
          - 'null'
        x_lv_referred_ohm:
          type:
          - number
          - 'null'
        r0_hv_ohm:
          type:
          - number
          - 'null'
        x0_hv_ohm:
          type:
          - number
          - 'null'
        r0_mv_ohm:
          type:
          - number
          - 'null'
        x0_mv_ohm:
          type:
          - number
          - 'null'
        r0_lv_ohm:
          type:
          - number
          - 'null'
        x0_lv_ohm:
          type:
          - number
          - 'null'
        r0_magnetizing_ohm:
          type:
          - number
          - 'null'
        x0_magnetizing_ohm:
          type:
          - number
          - 'null'
        r0_star_ohm:
          type:
          - number
          - 'null'
        x0_star_ohm:
          type:
          - number
          - 'null'
        ratio_mv:
          type:
          - number
          - 'null'
        ratio_mv_pu:
          type:
          - number
          - 'null'
        ratio_lv:
          type:
          - number
          - 'null'
        ratio_lv_pu:
          type:
          - number
          - 'null'
        g_us:
          type:
          - number
          - 'null'
        b_us:
          type:
          - number
          - 'null'
        g_pu:
          type:
          - number
          - 'null'
        b_pu:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    Transformer3wUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        hv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the HV winding.
        mv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the MV winding.
        lv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the LV winding.
        vn_hv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the HV winding.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance of the HV winding.
          minimum: 0
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the HV winding.
          minimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the HV winding is connected.
        vn_mv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the MV winding.
          exclusiveMinimum: 0
        rn_mv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance of the MV winding.
          minimum: 0
        xn_mv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the MV winding.
          minimum: 0
        mv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the MV winding is connected.
        vn_lv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the LV winding.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance of the LV winding.
          minimum: 0
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the LV winding.
          minimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the LV winding is connected.
        p0_kw:
          type:
          - number
          - 'null'
          description: No-load loss.
          minimum: 0
        i0_percent:
          type:
          - number
          - 'null'
          description: No-load current. If not given, just what `p0_kw` takes.
          minimum: 0
        vector_group:
          type:
          - string
          - 'null'
          description: Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift.
        tap_side:
          type:
          - string
          - 'null'
          description: The winding with the taps.
          enum:
          - hv
          - mv
          - lv
          - null
        tap_pos:
          type:
          - number
          - 'null'
          description: Tap position; 0 is neutral.
        tap_min:
          type:
          - number
          - 'null'
          description: Lowest tap position.
        tap_max:
          type:
          - number
          - 'null'
          description: Highest tap position.
        tap_step_percent:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        on_load_taps:
          type:
          - boolean
          - 'null'
          description: Whether taps change under load, which picks K_S over K_SO.
        i0_zero_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence magnetizing current.
          minimum: 0
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
          minimum: 0
        core:
          type:
          - string
          - 'null'
          description: Decides zero-sequence magnetizing.
          enum:
          - three_limb
          - five_limb
          - single_phase_bank
          - null
        sn_hv_mva:
          type:
          - number
          - 'null'
          description: Rated power of the winding.
          exclusiveMinimum: 0
        sn_mv_mva:
          type:
          - number
          - 'null'
          description: Rated power of the winding.
          exclusiveMinimum: 0
        sn_lv_mva:
          type:
          - number
          - 'null'
          description: Rated power of the winding.
          exclusiveMinimum: 0
        uk_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        uk_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        uk_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair.
          exclusiveMinimum: 0
        pk_hv_mv_kw:
          type:
          - number
          - 'null'
          description: Load loss at the pair's smaller rating.
          minimum: 0
        pk_hv_lv_kw:
          type:
          - number
          - 'null'
          description: Load loss at the pair's smaller rating.
          minimum: 0
        pk_mv_lv_kw:
          type:
          - number
          - 'null'
          description: Load loss at the pair's smaller rating.
          minimum: 0
        uk0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        uk0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        uk0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        ukr0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        ukr0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        ukr0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
          minimum: 0
        uk_base_mva:
          type:
          - number
          - 'null'
          description: The base of every `uk` (the smaller rating of each pair if not given).
          exclusiveMinimum: 0
        magnetizing_side:
          type:
          - string
          - 'null'
          description: At the star point, or halfway along an arm.
          enum:
          - star
          - hv
          - mv
          - lv
          - null
        shift_mv_deg:
          type:
          - number
          - 'null'
          description: How far the MV side lags, on top of the vector group.
        shift_lv_deg:
          type:
          - number
          - 'null'
          description: How far the LV side lags, on top of the vector group.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    TransformerDuringFault:
      type: object
      properties:
        id:
          type: string
        i_hv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_lv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
      additionalProperties: false
    TransformerFlow:
      type: object
      properties:
        id:
          type: string
        p_hv_mw:
          type:
          - number
          - 'null'
        q_hv_mvar:
          type:
          - number
          - 'null'
        i_hv_ka:
          type:
          - number
          - 'null'
        p_hv_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_hv_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_hv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_hv_ka:
          type:
          - number
          - 'null'
        p_lv_mw:
          type:
          - number
          - 'null'
        q_lv_mvar:
          type:
          - number
          - 'null'
        i_lv_ka:
          type:
          - number
          - 'null'
        p_lv_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_lv_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_lv_ka_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        i_neutral_lv_ka:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
        q_loss_mvar:
          type:
          - number
          - 'null'
        p_loss_mw_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_loss_mvar_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        q_charging_mvar:
          type:
          - number
          - 'null'
        loading_percent:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    TransformerPerUnit:
      type: object
      properties:
        id:
          type: string
        r_ohm:
          type:
          - number
          - 'null'
        x_ohm:
          type:
          - number
          - 'null'
        r_pu:
          type:
          - number
          - 'null'
        x_pu:
          type:
          - number
          - 'null'
        r_referred_ohm:
          type:
          - number
          - 'null'
        x_referred_ohm:
          type:
          - number
          - 'null'
        r0_ohm:
          type:
          - number
          - 'null'
        x0_ohm:
          type:
          - number
          - 'null'
        r0_pu:
          type:
          - number
          - 'null'
        x0_pu:
          type:
          - number
          - 'null'
        g_us:
          type:
          - number
          - 'null'
        b_us:
          type:
          - number
          - 'null'
        g_pu:
          type:
          - number
          - 'null'
        b_pu:
          type:
          - number
          - 'null'
        r_pi_series_pu:
          type:
          - number
          - 'null'
        x_pi_series_pu:
          type:
          - number
          - 'null'
        r_pi_series_ohm:
          type:
          - number
          - 'null'
        x_pi_series_ohm:
          type:
          - number
          - 'null'
        r_pi_hv_pu:
          type:
          - number
          - 'null'
        x_pi_hv_pu:
          type:
          - number
          - 'null'
        r_pi_hv_ohm:
          type:
          - number
          - 'null'
        x_pi_hv_ohm:
          type:
          - number
          - 'null'
        r_pi_lv_pu:
          type:
          - number
          - 'null'
        x_pi_lv_pu:
          type:
          - number
          - 'null'
        r_pi_lv_ohm:
          type:
          - number
          - 'null'
        x_pi_lv_ohm:
          type:
          - number
          - 'null'
        r0_hv_ohm:
          type:
          - number
          - 'null'
        x0_hv_ohm:
          type:
          - number
          - 'null'
        r0_lv_ohm:
          type:
          - number
          - 'null'
        x0_lv_ohm:
          type:
          - number
          - 'null'
        r0_magnetizing_ohm:
          type:
          - number
          - 'null'
        x0_magnetizing_ohm:
          type:
          - number
          - 'null'
        ratio:
          type:
          - number
          - 'null'
        ratio_pu:
          type:
          - number
          - 'null'
        shift_deg:
          type:
          - number
          - 'null'
      required:
      - id
      additionalProperties: false
    TransformerUpdate:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Unique within the table. An integer means its text.
        name:
          type:
          - string
          - 'null'
          description: A label for people.
        in_service:
          type:
          - boolean
          - 'null'
          description: Whether the element takes part.
        hv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the HV winding.
        lv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the LV winding.
        vn_hv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the HV winding.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance of the HV winding.
          minimum: 0
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the HV winding.
          minimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the HV winding is connected.
        vn_lv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the LV winding.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance of the LV winding.
          minimum: 0
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the LV winding.
          minimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the LV winding is connected.
        p0_kw:
          type:
          - number
          - 'null'
          description: No-load loss.
          minimum: 0
        i0_percent:
          type:
          - number
          - 'null'
          description: No-load current. If not given, just what `p0_kw` takes.
          minimum: 0
        vector_group:
          type:
          - string
          - 'null'
          description: Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift.
        tap_side:
          type:
          - string
          - 'null'
          description: The winding with the taps.
          enum:
          - hv
          - lv
          - null
        tap_pos:
          type:
          - number
          - 'null'
          description: Tap position; 0 is neutral.
        tap_min:
          type:
          - number
          - 'null'
          description: Lowest tap position.
        tap_max:
          type:
          - number
          - 'null'
          description: Highest tap position.
        tap_step_percent:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        on_load_taps:
          type:
          - boolean
          - 'null'
          description: Whether taps change under load, which picks K_S over K_SO.
        i0_zero_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence magnetizing current.
          minimum: 0
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
          minimum: 0
        core:
          type:
          - string
          - 'null'
          description: Decides zero-sequence magnetizing.
          enum:
          - three_limb
          - five_limb
          - single_phase_bank
          - null
        sn_mva:
          type:
          - number
          - 'null'
          description: Rated power.
          exclusiveMinimum: 0
        uk_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage. Negative for an equivalent with a negative reactance.
        pk_kw:
          type:
          - number
          - 'null'
          description: Load loss (0 if not given).
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `pk_kw`.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `uk_percent`.
        impedance_side:
          type:
          - string
          - 'null'
          description: The side that `r_ohm` and `x_ohm` are on.
          enum:
          - hv
          - lv
          - null
        magnetizing:
          type:
          - string
          - 'null'
          description: The magnetizing branch in the middle, or half at each end.
          enum:
          - t
          - pi
          - null
        shift_deg:
          type:
          - number
          - 'null'
          description: How far the LV side lags, on top of the vector group.
        uk0_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
          exclusiveMinimum: 0
        ukr0_percent:
          type:
          - number
          - 'null'
          description: Its resistive part (R/X as in the positive sequence if not given).
          minimum: 0
        z0_hv_percent:
          type:
          - number
          - 'null'
          description: The share of the zero-sequence impedance on the HV side of the T.
          minimum: 0
          maximum: 100
        parallel:
          type:
          - integer
          - 'null'
          description: How many identical ones run side by side.
          minimum: 1
          maximum: 1000000
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    UnbalancedLoadFlowJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - unbalanced_load_flow
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        progress:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The share that is done.
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        created_at:
          type: string
          format: date-time
          description: When it was accepted.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it succeeded, failed or was cancelled.
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it will be removed.
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/FlowResult'
      required:
      - calculation
      - created_at
      - ended_at
      - expires_at
      - id
      - network_id
      - progress
      - started_at
      - status
      additionalProperties: false
    UnbalancedLoadFlowOptions:
      type: object
      properties:
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest power mismatch accepted. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        max_iterations:
          type:
          - integer
          - 'null'
          description: The limit of iterations; each method has its own default.
          minimum: 1
          maximum: 1000000000
        faults:
          type:
          - array
          - 'null'
          description: Faults that stand during the flow.
          items:
            $ref: '#/components/schemas/StandingFault'
        max_unbalance_percent:
          type:
          - number
          - 'null'
          description: 'Unbalance above this is a violation. Default: 2.'
          exclusiveMinimum: 0
        const_z_below_pu:
          type:
          - number
          - 'null'
          description: 'Below this voltage a load acts as an impedance. Default: 0.'
          minimum: 0
          maximum: 1
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the lines'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each line's lowest rating of the class holds.
        trace:
          type:
          - boolean
          - 'null'
          description: 'Add the table `trace`, a row per iteration. Default: false.'
        tables:
          type:
          - array
          - 'null'
          description: The only tables wanted; the first two always come.
          items:
            type: string
            enum:
            - summary
            - warnings
            - buses
            - sources
            - generators
            - loads
            - motors
            - shunts
            - lines
            - transformers
            - transformers3w
            - branches
            - switches
            - violations
            - areas
            - zones
            - voltage_levels
            - faults
            - trace
      additionalProperties: false
    UnbalancedLoadFlowRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - unbalanced_load_flow
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, instead of `network`.
        options:
          anyOf:
          - $ref: '#/components/schemas/UnbalancedLoadFlowOptions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - calculation
      additionalProperties: false
    Updates:
      type: object
      properties:
        buses:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/BusUpdate'
        sources:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/SourceUpdate'
        generators:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/GeneratorUpdate'
        loads:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/LoadUpdate'
        motors:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/MotorUpdate'
        shunts:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ShuntUpdate'
        lines:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/LineUpdate'
        transformers:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TransformerUpdate'
        transformers3w:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer3wUpdate'
        branches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/BranchUpdate'
        switches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/SwitchUpdate'
      additionalProperties: false
    Violation:
      type: object
      properties:
        table:
          type:
          - string
          - 'null'
        id:
          type:
          - string
          - 'null'
        kind:
          type:
          - string
          - 'null'
          description: undervoltage, overvoltage, overload, q_above_max, q_below_min or unbalance.
        field:
          type:
          - string
          - 'null'
          description: The result field that `value` and `limit` are of.
        value:
          type:
          - number
          - 'null'
        limit:
          type:
          - number
          - 'null'
      additionalProperties: false
  responses:
    Problem:
      description: A refusal. `code` tells which.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: If the service has keys.
