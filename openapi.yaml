openapi: 3.1.0
info:
  description: 'Studies of electric power grids: power flow, contingency analysis, time series, short circuits, state estimation,
    optimal power flow, hosting capacity and more. A field''s name ends in its unit. Submit a job, then read it by its id,
    or pass `wait` to get the result in the same answer.'
  title: gridsolve
  version: 0.2.0
tags:
- name: jobs
  description: Calculations, from request to result.
- name: latest
  description: The latest job of a name.
- name: history
  description: The trend of a name's jobs.
- name: networks
  description: Networks that are stored once and used by many jobs.
- name: types
  description: What a row's `type` may name.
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
              description: Each other part is a file. An `outage_list` is a MATPOWER contab or a PSS/E .con file. A `scan`,
                or a profile such as `loads.p_mw.scale`, is a CSV file or a workbook.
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
          - optimal_flow
          - transfer_capability
          - sensitivities
          - loadability
          - hosting_capacity
          - state_estimation
          - time_series
          - contingency
        required: false
      - in: query
        name: name
        schema:
          type: string
        required: false
      - in: query
        name: network_id
        description: A stored network's id, or the alias that it has now.
        schema:
          type: string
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
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      - in: query
        name: format
        description: A generated client that reads only JSON here has `result.csv` and its like.
        schema:
          type: string
          default: json
          enum:
          - json
          - csv
          - xlsx
          - parquet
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
          description: The result.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Result'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
  /v1/jobs/{job_id}/result.csv:
    get:
      parameters:
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            text/csv:
              schema:
                type: string
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
      summary: Read a job's result alone, as CSV
      tags:
      - jobs
      operationId: get_result_as_csv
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
  /v1/jobs/{job_id}/result.xlsx:
    get:
      parameters:
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
      summary: Read a job's result alone, as XLSX
      tags:
      - jobs
      operationId: get_result_as_xlsx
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
  /v1/jobs/{job_id}/result.parquet:
    get:
      parameters:
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
      summary: Read a job's result alone, as PARQUET
      tags:
      - jobs
      operationId: get_result_as_parquet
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
  /v1/jobs/{job_id}/request:
    get:
      parameters: []
      responses:
        '200':
          description: A `JobRequest`, with its files' content in it.
          content:
            application/json:
              schema:
                type: object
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
      summary: Read a job's request, ready to be posted again
      tags:
      - jobs
      operationId: get_request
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
  /v1/jobs/{job_id}/network:
    get:
      parameters:
      - in: query
        name: format
        description: '`psse` is RAW 33. `cgmes` is for a network that was uploaded as CGMES.'
        schema:
          type: string
          default: json
          enum:
          - json
          - xlsx
          - psse
          - psse35
          - matpower
          - pandapower
          - geojson
          - cgmes
        required: false
      - in: query
        name: report
        description: Answer with the file's warnings and ids, in place of the file.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The network, or the report on its file.
          headers:
            X-Warning-Count:
              description: How many warnings `report=true` would list.
              schema:
                type: integer
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/Network'
                - $ref: '#/components/schemas/FileReport'
                - type: object
                  title: PandapowerFile
            application/geo+json:
              schema:
                type: object
                title: FeatureCollection
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/zip:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                format: binary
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
      summary: Read the network as a job has solved it, in gridsolve's format or as a file for another tool
      tags:
      - jobs
      operationId: get_solved_network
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
  /v1/latest/{name}:
    get:
      parameters:
      - in: query
        name: after
        description: The job that you have seen.
        schema:
          type: string
          default: ''
          pattern: ^$|^[0-9a-f]{32}$
        required: false
      - in: query
        name: wait
        description: Seconds to wait for another job than `after`; at most 300.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: query
        name: max_age_s
        description: Answer 409 `stale` if the job was created longer ago than this.
        schema:
          type: number
          minimum: 0.0
        required: false
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '204':
          description: The latest job is still the one in `after`.
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the job of this name that was created last, of those that succeeded or failed
      tags:
      - latest
      operationId: get_latest_job
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
  /v1/latest/{name}/result:
    get:
      parameters:
      - in: query
        name: after
        description: The job that you have seen.
        schema:
          type: string
          default: ''
          pattern: ^$|^[0-9a-f]{32}$
        required: false
      - in: query
        name: wait
        description: Seconds to wait for another job than `after`; at most 300.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: query
        name: max_age_s
        description: Answer 409 `stale` if the job was created longer ago than this.
        schema:
          type: number
          minimum: 0.0
        required: false
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      - in: query
        name: format
        description: '`prometheus` gives the age, the summary and the numbers of `table` as gauges.'
        schema:
          type: string
          default: json
          enum:
          - json
          - csv
          - xlsx
          - parquet
          - prometheus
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
          description: The result.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Result'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
        '204':
          description: The latest job is still the one in `after`.
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the result of the latest job of this name, unless that failed or is stale
      tags:
      - latest
      operationId: get_latest_result
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
  /v1/latest/{name}/result.csv:
    get:
      parameters:
      - in: query
        name: after
        description: The job that you have seen.
        schema:
          type: string
          default: ''
          pattern: ^$|^[0-9a-f]{32}$
        required: false
      - in: query
        name: wait
        description: Seconds to wait for another job than `after`; at most 300.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: query
        name: max_age_s
        description: Answer 409 `stale` if the job was created longer ago than this.
        schema:
          type: number
          minimum: 0.0
        required: false
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            text/csv:
              schema:
                type: string
        '204':
          description: The latest job is still the one in `after`.
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the result of the latest job of this name, unless that failed or is stale, as CSV
      tags:
      - latest
      operationId: get_latest_result_as_csv
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
  /v1/latest/{name}/result.xlsx:
    get:
      parameters:
      - in: query
        name: after
        description: The job that you have seen.
        schema:
          type: string
          default: ''
          pattern: ^$|^[0-9a-f]{32}$
        required: false
      - in: query
        name: wait
        description: Seconds to wait for another job than `after`; at most 300.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: query
        name: max_age_s
        description: Answer 409 `stale` if the job was created longer ago than this.
        schema:
          type: number
          minimum: 0.0
        required: false
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
        '204':
          description: The latest job is still the one in `after`.
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the result of the latest job of this name, unless that failed or is stale, as XLSX
      tags:
      - latest
      operationId: get_latest_result_as_xlsx
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
  /v1/latest/{name}/result.parquet:
    get:
      parameters:
      - in: query
        name: after
        description: The job that you have seen.
        schema:
          type: string
          default: ''
          pattern: ^$|^[0-9a-f]{32}$
        required: false
      - in: query
        name: wait
        description: Seconds to wait for another job than `after`; at most 300.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: query
        name: max_age_s
        description: Answer 409 `stale` if the job was created longer ago than this.
        schema:
          type: number
          minimum: 0.0
        required: false
      - in: query
        name: table
        description: Only this table, beside `summary` and `warnings`. CSV and Parquet need it.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: describe
        description: Add each element's `name` and buses, and a bus's `vn_kv`.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The result.
          content:
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
        '204':
          description: The latest job is still the one in `after`.
        '304':
          description: The answer is still the one whose `ETag` is in `If-None-Match`.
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
        '429':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the result of the latest job of this name, unless that failed or is stale, as PARQUET
      tags:
      - latest
      operationId: get_latest_result_as_parquet
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
  /v1/history/{name}:
    get:
      parameters:
      - in: query
        name: table
        description: The table whose rows are wanted. Without it, each job's summary is one row.
        schema:
          type: string
        required: false
      - in: query
        name: ids
        description: Only these rows of `table`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: fields
        description: Only these columns of `table`, with `id`. Repeat it, or part them by commas.
        schema:
          type: array
          items:
            type: string
        required: false
        explode: true
        style: form
      - in: query
        name: format
        description: The kind of file.
        schema:
          type: string
          default: json
          enum:
          - json
          - csv
          - xlsx
          - parquet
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
      - in: query
        name: since
        description: 'Only jobs created then or later: ISO 8601, or Unix milliseconds.'
        schema:
          type: string
        required: false
      - in: query
        name: until
        description: Only jobs created then or earlier.
        schema:
          type: string
        required: false
      responses:
        '200':
          description: The rows, oldest first.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/History'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: Read the summaries, or some rows and fields of one table, of the ended jobs of this name
      tags:
      - history
      operationId: get_history
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: name
      required: true
      schema:
        type: string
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
          - cgmes
          - matpower
          - opendss
          - pandapower
          - power_grid_model
          - psse
          - xlsx
        required: false
      - in: query
        name: master
        description: The file to start from, in a zip of several.
        schema:
          type: string
        required: false
      - in: query
        name: alias
        description: Moves to this network, and serves wherever its id does.
        schema:
          type: string
          minLength: 1
          maxLength: 200
        required: false
      - in: query
        name: file_name
        description: Kept for people, and shown in the list.
        schema:
          type: string
          minLength: 1
          maxLength: 200
        required: false
      - in: query
        name: base
        description: A stored CGMES network, by id or alias. The body is then a new SSH, TP or SV for it.
        schema:
          type: string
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
        description: A network file in any of the formats, also gzipped or zipped. Of its type only `charset` counts.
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
      parameters:
      - in: query
        name: format
        description: '`psse` is RAW 33. `cgmes` is for a network that was uploaded as CGMES.'
        schema:
          type: string
          default: json
          enum:
          - json
          - xlsx
          - psse
          - psse35
          - matpower
          - pandapower
          - geojson
          - cgmes
        required: false
      - in: query
        name: report
        description: Answer with the file's warnings and ids, in place of the file.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '200':
          description: The network, or the report on its file.
          headers:
            X-Warning-Count:
              description: How many warnings `report=true` would list.
              schema:
                type: integer
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/Network'
                - $ref: '#/components/schemas/FileReport'
                - type: object
                  title: PandapowerFile
            application/geo+json:
              schema:
                type: object
                title: FeatureCollection
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/zip:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                format: binary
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
      summary: Read a network, in gridsolve's format or as a file for another tool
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
  /v1/networks/{network_id}/description:
    get:
      parameters: []
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StoredNetwork'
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
      summary: Read again what was said of a network when it was stored, with its warnings
      tags:
      - networks
      operationId: describe_network
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: network_id
      required: true
      schema:
        type: string
  /v1/networks/{network_id}/workbook:
    get:
      parameters: []
      responses:
        '200':
          description: The network.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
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
      summary: Read a network as a workbook
      tags:
      - networks
      operationId: get_network_as_xlsx
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: network_id
      required: true
      schema:
        type: string
  /v1/types:
    get:
      parameters: []
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Types'
        '401':
          $ref: '#/components/responses/Problem'
        '403':
          $ref: '#/components/responses/Problem'
        '422':
          $ref: '#/components/responses/Problem'
        '503':
          $ref: '#/components/responses/Problem'
      summary: List the built-in types, in the shape of a network's `types`
      tags:
      - types
      operationId: list_types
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
          description: A `JobRequest`.
          content:
            application/json:
              schema:
                type: object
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
    Additions:
      type: object
      properties:
        buses:
          type:
          - array
          - 'null'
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
        transformers1p:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer1p'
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
        dc_links:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/DcLink'
        controls:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Control'
        measurements:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Measurement'
        interfaces:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Interface'
        areas:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Area'
      additionalProperties: false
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
    Alarm:
      type: object
      properties:
        table:
          type: string
        id:
          type: string
        kind:
          type: string
          description: As in the table `violations`, or `insecure`.
      required:
      - id
      - kind
      - table
    Area:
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
        p_scheduled_export_mw:
          type:
          - number
          - 'null'
          description: The scheduled interchange. A flow shows it beside the export, but does not hold it.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
    AreaUpdate:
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
        p_scheduled_export_mw:
          type:
          - number
          - 'null'
          description: The scheduled interchange. A flow shows it beside the export, but does not hold it.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    BindingLimit:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        limit:
          type:
          - string
          - 'null'
          description: The field's name, or `rating`, whose unit is MVA.
        outage:
          type:
          - string
          - 'null'
          description: Null in the base case.
        shadow_price:
          type:
          - number
          - 'null'
      required:
      - id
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
        g_from_pu:
          type:
          - number
          - 'null'
          description: 'Conductance at the from terminal, outside the ratio. Default: 0.'
        b_from_pu:
          type:
          - number
          - 'null'
          description: 'Susceptance at the from terminal, outside the ratio. Default: 0.'
        g_to_pu:
          type:
          - number
          - 'null'
          description: 'Conductance at the to terminal, outside the ratio. Default: 0.'
        b_to_pu:
          type:
          - number
          - 'null'
          description: 'Susceptance at the to terminal, outside the ratio. Default: 0.'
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed.
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
        angle_min_deg:
          type:
          - number
          - 'null'
          description: The least that the from end may lead the to end.
        angle_max_deg:
          type:
          - number
          - 'null'
          description: The most that the from end may lead the to end.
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - to_bus
      - x_pu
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
        i_neutral_from_ka:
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
      required:
      - id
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
        g_from_pu:
          type:
          - number
          - 'null'
          description: Conductance at the from terminal, outside the ratio.
        b_from_pu:
          type:
          - number
          - 'null'
          description: Susceptance at the from terminal, outside the ratio.
        g_to_pu:
          type:
          - number
          - 'null'
          description: Conductance at the to terminal, outside the ratio.
        b_to_pu:
          type:
          - number
          - 'null'
          description: Susceptance at the to terminal, outside the ratio.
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed.
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: The `loading_percent` above which it is overloaded.
          exclusiveMinimum: 0
        angle_min_deg:
          type:
          - number
          - 'null'
          description: The least that the from end may lead the to end.
        angle_max_deg:
          type:
          - number
          - 'null'
          description: The most that the from end may lead the to end.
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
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
        emergency_vm_min_pu:
          type:
          - number
          - 'null'
          description: Lower voltage limit after an outage, beside the emergency ratings.
          minimum: 0
        emergency_vm_max_pu:
          type:
          - number
          - 'null'
          description: Upper voltage limit after an outage, beside the emergency ratings.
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
        earthing:
          type:
          - string
          - 'null'
          description: How its neutral is earthed, instead of `rn_ohm` and `xn_ohm`.
          enum:
          - solid
          - none
          - null
        rn_ohm:
          type:
          - number
          - 'null'
          description: Resistance from its neutral to earth.
          minimum: 0
        xn_ohm:
          type:
          - number
          - 'null'
          description: Reactance from its neutral to earth.
        max_ikss_ka:
          type:
          - number
          - 'null'
          description: The three-phase short-circuit current that it is built for; a limit in `hosting_capacity`.
          exclusiveMinimum: 0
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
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
        vm_neutral_kv:
          type:
          - number
          - 'null'
      required:
      - id
    BusEstimate:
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
        vln_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vln_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_neutral_kv:
          type:
          - number
          - 'null'
        va_neutral_deg:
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
        observable:
          type:
          - boolean
          - 'null'
        vm_std_pu:
          type:
          - number
          - 'null'
        va_std_deg:
          type:
          - number
          - 'null'
        vm_std_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
      required:
      - id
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
        vln_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vln_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_neutral_kv:
          type:
          - number
          - 'null'
        va_neutral_deg:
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
        emergency_vm_min_pu:
          type:
          - number
          - 'null'
          description: Lower voltage limit after an outage, beside the emergency ratings.
          minimum: 0
        emergency_vm_max_pu:
          type:
          - number
          - 'null'
          description: Upper voltage limit after an outage, beside the emergency ratings.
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
        earthing:
          type:
          - string
          - 'null'
          description: How its neutral is earthed, instead of `rn_ohm` and `xn_ohm`.
          enum:
          - solid
          - none
          - null
        rn_ohm:
          type:
          - number
          - 'null'
          description: Resistance from its neutral to earth.
          minimum: 0
        xn_ohm:
          type:
          - number
          - 'null'
          description: Reactance from its neutral to earth.
        max_ikss_ka:
          type:
          - number
          - 'null'
          description: The three-phase short-circuit current that it is built for; a limit in `hosting_capacity`.
          exclusiveMinimum: 0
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Cable:
      type: object
      properties:
        insulation_radius_m:
          type: number
          description: The outer radius of the insulation.
          minimum: 1.0e-12
          maximum: 10000.0
        insulation_thickness_m:
          type: number
          description: The thickness of the insulation.
          minimum: 1.0e-12
          maximum: 10000.0
        permittivity:
          type:
          - number
          - 'null'
          description: 'The insulation''s relative permittivity. Default: 2.3.'
          minimum: 1
          maximum: 10000.0
        screen_radius_m:
          type: number
          description: The radius to the middle of the screen, or of its strands.
          minimum: 1.0e-12
          maximum: 10000.0
        screen_r_ohm_per_km:
          type: number
          description: The resistance of the whole screen.
          minimum: 1.0e-10
        strand_count:
          type:
          - integer
          - 'null'
          description: The number of strands of a concentric neutral.
          minimum: 1
          maximum: 1000
        strand_gmr_m:
          type:
          - number
          - 'null'
          description: The geometric mean radius of one strand.
          minimum: 1.0e-12
          maximum: 10000.0
      required:
      - insulation_radius_m
      - insulation_thickness_m
      - screen_r_ohm_per_km
      - screen_radius_m
    Candidates:
      type: object
      properties:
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
      additionalProperties: false
    Capacity:
      type: object
      properties:
        id:
          type: string
        limited_by:
          type:
          - string
          - 'null'
          description: The kind of that limit, or no_solution, max_p_mw or deenergized.
        table:
          type:
          - string
          - 'null'
        element:
          type:
          - string
          - 'null'
        case:
          type:
          - string
          - 'null'
        p_mw:
          type:
          - number
          - 'null'
        p_voltage_mw:
          type:
          - number
          - 'null'
        p_voltage_change_mw:
          type:
          - number
          - 'null'
        p_overload_mw:
          type:
          - number
          - 'null'
        p_unbalance_mw:
          type:
          - number
          - 'null'
        p_fault_level_mw:
          type:
          - number
          - 'null'
      required:
      - id
    CaseViolation:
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
          description: undervoltage, overvoltage, overload, unbalance, voltage_change, or q, p or angle with _above_max, _below_min.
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
        case:
          type:
          - string
          - 'null'
    Changes:
      type: object
      properties:
        raised:
          type: array
          description: The first 200 that are new.
          items:
            $ref: '#/components/schemas/Alarm'
        cleared:
          type: array
          description: The first 200 that are gone.
          items:
            $ref: '#/components/schemas/Alarm'
        raised_count:
          type: integer
        cleared_count:
          type: integer
      required:
      - cleared
      - cleared_count
      - raised
      - raised_count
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
        outages:
          type:
          - array
          - 'null'
          description: Outages that you list yourself.
          items:
            $ref: '#/components/schemas/Outage'
        outage_list:
          type:
          - string
          - 'null'
          description: The text of a MATPOWER contab or a PSS/E .con file. It may come as a file of this name.
        single_outages:
          anyOf:
          - $ref: '#/components/schemas/SingleOutages'
          - type: 'null'
        outage_rating:
          type:
          - string
          - 'null'
          description: The class of `ratings` after an outage. A terminal without it keeps its limit.
        outage_duration_s:
          type:
          - number
          - 'null'
          description: 'Instead of `outage_rating`: the shortest class that may be used this long.'
          minimum: 0
        outage_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit after an outage, unless a bus's emergency limit holds.
          minimum: 0
        outage_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit after an outage, unless a bus's emergency limit holds.
          exclusiveMinimum: 0
        max_voltage_change_pu:
          type:
          - number
          - 'null'
          description: How far an outage may move a bus's voltage.
          exclusiveMinimum: 0
        monitored:
          anyOf:
          - $ref: '#/components/schemas/MonitoredRows'
          - type: 'null'
        remedies:
          type:
          - array
          - 'null'
          description: Remedial actions.
          items:
            $ref: '#/components/schemas/Remedy'
        resupply:
          anyOf:
          - $ref: '#/components/schemas/Resupply'
          - type: 'null'
        freeze_controls:
          type:
          - boolean
          - 'null'
          description: 'With `apply_controls`: keep the base case''s positions after an outage. Default: false.'
        max_violations:
          type:
          - integer
          - 'null'
          description: 'The most violations listed per outage, new ones first. Default: 100.'
          minimum: 0
        outputs:
          type:
          - array
          - 'null'
          description: The result fields wanted after each outage.
          items:
            $ref: '#/components/schemas/Output'
        steps:
          type:
          - array
          - 'null'
          description: 'Over time: a label for each step (numbers from 0 if not given).'
          items:
            type:
            - string
            - integer
          minItems: 1
        profiles:
          type:
          - array
          - 'null'
          description: 'Over time: what changes. Each step is then a base case.'
          items:
            $ref: '#/components/schemas/Profile'
        max_worst:
          type:
          - integer
          - 'null'
          description: The most rows in `worst` (all, or over time 100, if not given).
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
            - remedies
            - series
            - extremes
            - steps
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/ContingencyOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    ContingencyResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/ContingencySummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
        remedies:
          type:
          - array
          - 'null'
          description: One remedy after one outage.
          items:
            $ref: '#/components/schemas/RemedyFlow'
        series:
          type:
          - array
          - 'null'
          description: One field of one element at every time step or outage; null where that failed.
          items:
            $ref: '#/components/schemas/Series'
        extremes:
          type:
          - array
          - 'null'
          description: The range of a bus's voltage, or the highest loading of a rated element, over all outages.
          items:
            $ref: '#/components/schemas/OutageExtreme'
        steps:
          type:
          - array
          - 'null'
          description: 'Over time: the base case of one step, and counts of its outages.'
          items:
            $ref: '#/components/schemas/SecurityStep'
      required:
      - summary
      - warnings
    ContingencySummary:
      type: object
      properties:
        verdict:
          type:
          - string
          - 'null'
          description: 'For people: whether it is secure, the worst outage, and what remedies it.'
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from where this row began, added up.
        max_unbalance_percent:
          type:
          - number
          - 'null'
        vm_neutral_max_kv:
          type:
          - number
          - 'null'
        step_count:
          type:
          - integer
          - 'null'
        failed_step_count:
          type:
          - integer
          - 'null'
        outage_count:
          type:
          - integer
          - 'null'
        violation_count:
          type:
          - integer
          - 'null'
          description: Of the base case, or of all steps together.
        failed_count:
          type:
          - integer
          - 'null'
          description: Outages without a solution.
        insecure_count:
          type:
          - integer
          - 'null'
          description: Outages that fail, cut off a load or machine, or bring or worsen a violation.
        unremedied_count:
          type:
          - integer
          - 'null'
          description: Insecure outages without a `remedy`.
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
    Control:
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
        table:
          type: string
          description: The element's table.
          enum:
          - transformers
          - transformers3w
          - transformers1p
          - branches
          - shunts
        element:
          type:
          - string
          - integer
          description: The element that it moves.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus whose voltage it holds.
        vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower edge of the voltage band.
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper edge of the voltage band.
          exclusiveMinimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The lower edge of a band for the element's `p_hv_mw` or `p_from_mw`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The upper edge of that band.
        line:
          type:
          - string
          - integer
          - 'null'
          description: 'For a shunt: the line whose reactive power at `bus` it holds.'
        q_min_mvar:
          type:
          - number
          - 'null'
          description: The lower edge of a band for the reactive power into `line`.
        q_max_mvar:
          type:
          - number
          - 'null'
          description: The upper edge of that band.
        r_comp_ohm:
          type:
          - number
          - 'null'
          description: 'Line-drop compensation: resistance. Default: 0.'
        x_comp_ohm:
          type:
          - number
          - 'null'
          description: 'Line-drop compensation: reactance. Default: 0.'
        phase:
          type:
          - string
          - 'null'
          description: What the unbalanced flow reads, instead of the positive sequence.
          enum:
          - a
          - b
          - c
          - ab
          - bc
          - ca
          - ba
          - cb
          - ac
          - null
        continuous:
          type:
          - boolean
          - 'null'
          description: 'It sets any value in the element''s range, not only whole steps. Default: false.'
        order:
          type:
          - number
          - 'null'
          description: 'Lower ones move first. Default: 0.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - element
      - id
      - table
    ControlState:
      type: object
      properties:
        id:
          type: string
        status:
          type:
          - string
          - 'null'
          description: in_band, at_limit, hunting, no_effect or off.
        step:
          type:
          - number
          - 'null'
        vm_pu:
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
      required:
      - id
    ControlUpdate:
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
        table:
          type:
          - string
          - 'null'
          description: The element's table.
          enum:
          - transformers
          - transformers3w
          - transformers1p
          - branches
          - shunts
          - null
        element:
          type:
          - string
          - integer
          - 'null'
          description: The element that it moves.
        bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus whose voltage it holds.
        vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower edge of the voltage band.
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper edge of the voltage band.
          exclusiveMinimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The lower edge of a band for the element's `p_hv_mw` or `p_from_mw`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The upper edge of that band.
        line:
          type:
          - string
          - integer
          - 'null'
          description: 'For a shunt: the line whose reactive power at `bus` it holds.'
        q_min_mvar:
          type:
          - number
          - 'null'
          description: The lower edge of a band for the reactive power into `line`.
        q_max_mvar:
          type:
          - number
          - 'null'
          description: The upper edge of that band.
        r_comp_ohm:
          type:
          - number
          - 'null'
          description: 'Line-drop compensation: resistance.'
        x_comp_ohm:
          type:
          - number
          - 'null'
          description: 'Line-drop compensation: reactance.'
        phase:
          type:
          - string
          - 'null'
          description: What the unbalanced flow reads, instead of the positive sequence.
          enum:
          - a
          - b
          - c
          - ab
          - bc
          - ca
          - ba
          - cb
          - ac
          - null
        continuous:
          type:
          - boolean
          - 'null'
          description: It sets any value in the element's range, not only whole steps.
        order:
          type:
          - number
          - 'null'
          description: Lower ones move first.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    CostPoint:
      type: object
      properties:
        p_mw:
          type: number
          description: Active power.
        cost_per_h:
          type: number
          description: The cost at that power.
      required:
      - cost_per_h
      - p_mw
    CurvePoint:
      type: object
      properties:
        vm_pu:
          type: number
          description: Voltage.
          minimum: 0
        q_mvar:
          type: number
          description: Reactive power produced there.
      required:
      - q_mvar
      - vm_pu
    CurvePointOfBus:
      type: object
      properties:
        bus:
          type:
          - string
          - 'null'
        growth:
          type:
          - number
          - 'null'
        vm_pu:
          type:
          - number
          - 'null'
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
    DcFlowOptions:
      type: object
      properties:
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/DcFlowOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    DcLink:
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
        p_mw:
          type: number
          description: Taken at the sending end, which is the to end if negative.
        loss_mw:
          type:
          - number
          - 'null'
          description: 'The loss that does not depend on the power. Default: 0.'
          minimum: 0
        loss_percent:
          type:
          - number
          - 'null'
          description: 'The share of the power that is lost. Default: 0.'
          minimum: 0
          maximum: 100
        vm_from_pu:
          type:
          - number
          - 'null'
          description: The voltage that the from end holds.
          exclusiveMinimum: 0
        q_from_mvar:
          type:
          - number
          - 'null'
          description: 'Reactive power into the link at the from end, instead of a voltage. Default: 0.'
        q_min_from_mvar:
          type:
          - number
          - 'null'
          description: The least reactive power into the link at the from end.
        q_max_from_mvar:
          type:
          - number
          - 'null'
          description: The most reactive power into the link at the from end.
        vm_to_pu:
          type:
          - number
          - 'null'
          description: The voltage that the to end holds.
          exclusiveMinimum: 0
        q_to_mvar:
          type:
          - number
          - 'null'
          description: 'Reactive power into the link at the to end, instead of a voltage. Default: 0.'
        q_min_to_mvar:
          type:
          - number
          - 'null'
          description: The least reactive power into the link at the to end.
        q_max_to_mvar:
          type:
          - number
          - 'null'
          description: The most reactive power into the link at the to end.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - p_mw
      - to_bus
    DcLinkFlow:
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
        p_to_mw:
          type:
          - number
          - 'null'
        q_to_mvar:
          type:
          - number
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
      required:
      - id
    DcLinkUpdate:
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
        p_mw:
          type:
          - number
          - 'null'
          description: Taken at the sending end, which is the to end if negative.
        loss_mw:
          type:
          - number
          - 'null'
          description: The loss that does not depend on the power.
          minimum: 0
        loss_percent:
          type:
          - number
          - 'null'
          description: The share of the power that is lost.
          minimum: 0
          maximum: 100
        vm_from_pu:
          type:
          - number
          - 'null'
          description: The voltage that the from end holds.
          exclusiveMinimum: 0
        q_from_mvar:
          type:
          - number
          - 'null'
          description: Reactive power into the link at the from end, instead of a voltage.
        q_min_from_mvar:
          type:
          - number
          - 'null'
          description: The least reactive power into the link at the from end.
        q_max_from_mvar:
          type:
          - number
          - 'null'
          description: The most reactive power into the link at the from end.
        vm_to_pu:
          type:
          - number
          - 'null'
          description: The voltage that the to end holds.
          exclusiveMinimum: 0
        q_to_mvar:
          type:
          - number
          - 'null'
          description: Reactive power into the link at the to end, instead of a voltage.
        q_min_to_mvar:
          type:
          - number
          - 'null'
          description: The least reactive power into the link at the to end.
        q_max_to_mvar:
          type:
          - number
          - 'null'
          description: The most reactive power into the link at the to end.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Direction:
      type: object
      properties:
        loads:
          type:
          - array
          - 'null'
          description: Consumed.
          items:
            $ref: '#/components/schemas/Growth'
        generators:
          type:
          - array
          - 'null'
          description: Produced.
          items:
            $ref: '#/components/schemas/Growth'
        buses:
          type:
          - array
          - 'null'
          description: New generation.
          items:
            $ref: '#/components/schemas/Growth'
      additionalProperties: false
    EndVoltage:
      type: object
      properties:
        id:
          type: string
        vm_pu:
          type:
          - number
          - 'null'
        va_deg:
          type:
          - number
          - 'null'
      required:
      - id
    Energy:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        e_available_mwh:
          type:
          - number
          - 'null'
        e_delivered_mwh:
          type:
          - number
          - 'null'
        e_curtailed_mwh:
          type:
          - number
          - 'null'
        curtailed_h:
          type:
          - number
          - 'null'
        e_charged_mwh:
          type:
          - number
          - 'null'
        e_discharged_mwh:
          type:
          - number
          - 'null'
      required:
      - id
    EstimateSummary:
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from their start, added up.
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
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
        vm_neutral_max_kv:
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
        objective:
          type:
          - number
          - 'null'
          description: J, the sum of the squares of residual over `std_dev`.
        bad_data:
          type:
          - boolean
          - 'null'
          description: Whether J is above the chi-square limit.
        removed_count:
          type:
          - integer
          - 'null'
        suspect_switch_count:
          type:
          - integer
          - 'null'
        unobservable_bus_count:
          type:
          - integer
          - 'null'
        degrees_of_freedom:
          type:
          - integer
          - 'null'
        chi_square_limit:
          type:
          - number
          - 'null'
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
    ExampleList:
      type: object
      properties:
        examples:
          type: array
          items:
            $ref: '#/components/schemas/Example'
      required:
      - examples
    ExceededLimit:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        limit:
          type:
          - string
          - 'null'
          description: The field's name, or `rating`, whose unit is MVA.
        outage:
          type:
          - string
          - 'null'
          description: Null in the base case.
        excess:
          type:
          - number
          - 'null'
      required:
      - id
    Extreme:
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
        min_step:
          type:
          - string
          - 'null'
          description: The label of the first step at `min`.
        max_step:
          type:
          - string
          - 'null'
          description: The label of the first step at `max`.
        violation_steps:
          type:
          - integer
          - 'null'
        min:
          type:
          - number
          - 'null'
        max:
          type:
          - number
          - 'null'
        violation_h:
          type:
          - number
          - 'null'
      required:
      - id
    FactorOutage:
      type: object
      properties:
        id:
          type: string
        splits:
          type:
          - boolean
          - 'null'
          description: It cuts buses off, and its factors are null.
      required:
      - id
    Fault:
      type: object
      properties:
        bus:
          type: string
        energized:
          type:
          - boolean
          - 'null'
        phases:
          type:
          - array
          - 'null'
          description: '`unbalanced`: the faulted phases; none if the bus lacks them.'
          items:
            type: string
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Currents.
          items:
            $ref: '#/components/schemas/Transformer1pDuringFault'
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
        ib_ka:
          type:
          - number
          - 'null'
        idc_ka:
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
        vm_neutral_kv:
          type:
          - number
          - 'null'
        r_loop_ohm:
          type:
          - number
          - 'null'
        x_loop_ohm:
          type:
          - number
          - 'null'
      required:
      - bus
    FileId:
      type: object
      properties:
        table:
          type: string
        id:
          type: string
        file_id:
          type:
          - string
          - 'null'
          description: The id that our reader gives the row in the file; null if it is not there.
      required:
      - file_id
      - id
      - table
    FileReport:
      type: object
      properties:
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        ids:
          type: array
          items:
            $ref: '#/components/schemas/FileId'
      required:
      - ids
      - warnings
    FlowFactor:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        bus:
          type:
          - string
          - 'null'
          description: Where the power is put in.
        p_mw_per_mw:
          type:
          - number
          - 'null'
        p_mw_per_mvar:
          type:
          - number
          - 'null'
        q_mvar_per_mw:
          type:
          - number
          - 'null'
        q_mvar_per_mvar:
          type:
          - number
          - 'null'
      required:
      - id
    FlowResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/FlowSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/Transformer1pFlow'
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
        dc_links:
          type:
          - array
          - 'null'
          description: Flow into the link at each end.
          items:
            $ref: '#/components/schemas/DcLinkFlow'
        controls:
          type:
          - array
          - 'null'
          description: Where each control ended, and what it reads.
          items:
            $ref: '#/components/schemas/ControlState'
        interfaces:
          type:
          - array
          - 'null'
          description: The flow across each interface.
          items:
            $ref: '#/components/schemas/InterfaceFlow'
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
      required:
      - summary
      - warnings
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from their start, added up.
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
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
        vm_neutral_max_kv:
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: The name of a load shape, such as `H0`, by which a time series' profile finds it.
        const_z_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the square of the voltage. Default: 0.'
        const_i_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the voltage. Default: 0.'
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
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
        regulated_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that its voltage or its curves are about (its own if not given).
        vm_min_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: below this voltage of its bus, a leg is the impedance that it has there.'
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: the same above this voltage.'
          exclusiveMinimum: 0
        q_curve:
          type:
          - array
          - 'null'
          description: 'Reactive power by voltage: linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/CurvePoint'
        q_by_headroom:
          type:
          - boolean
          - 'null'
          description: 'Multiplies the Q of `q_curve` by √(1 − (P/`s_max_mva`)²). Default: false.'
        power_factor:
          type:
          - number
          - 'null'
          description: The power factor that it runs at, instead of `q_mvar`. It has no sign.
          exclusiveMinimum: 0
          maximum: 1
        power_factor_curve:
          type:
          - array
          - 'null'
          description: 'cos φ(P): linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/PowerFactorPoint'
        q_direction:
          type:
          - string
          - 'null'
          description: With a power factor below 1. `absorb` is underexcited, with Q below 0.
          enum:
          - absorb
          - inject
          - null
        p_curve:
          type:
          - array
          - 'null'
          description: 'Volt-watt: a ceiling on the active power, by voltage.'
          items:
            $ref: '#/components/schemas/VoltWattPoint'
        s_max_mva:
          type:
          - number
          - 'null'
          description: The limit of its apparent power.
          exclusiveMinimum: 0
        priority:
          type:
          - string
          - 'null'
          description: What it keeps at `s_max_mva` (if not given, its power factor if it has one, else `q`).
          enum:
          - q
          - p
          - power_factor
          - null
        phases:
          type:
          - array
          - 'null'
          description: The wye legs that share `p_mw` and Q evenly, and whose voltage it reads.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        e_max_mwh:
          type:
          - number
          - 'null'
          description: The capacity, which makes it a storage in a time series with `apply_storage`.
          exclusiveMinimum: 0
        soc_min_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the reserve, below which it only charges. Default: 0.'
          minimum: 0
          maximum: 100
        soc_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the state of charge before the first step (the reserve if not given).'
          minimum: 0
          maximum: 100
        charge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it charges, at its terminals.'
          minimum: 0
        discharge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it discharges, at its terminals.'
          minimum: 0
        charge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what it takes is stored. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        discharge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what leaves the store is delivered. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        band_table:
          type:
          - string
          - 'null'
          description: 'Storage: the table of the element whose peaks it shaves.'
          enum:
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - transformers1p
          - sources
          - null
        band_element:
          type:
          - string
          - integer
          - 'null'
          description: 'Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band.'
        band_min_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the lower edge of that band.'
        band_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the upper edge of that band.'
        curtailable:
          type:
          - boolean
          - 'null'
          description: 'Whether a time series may turn it down to clear an overvoltage or an overload. Default: false.'
        curtail_order:
          type:
          - number
          - 'null'
          description: 'Lower ones are curtailed first. Default: 0.'
        svc:
          type:
          - boolean
          - 'null'
          description: 'A static var compensator: its reactive limits are for 1 p.u., and go with |V|². Default: false.'
        statcom:
          type:
          - boolean
          - 'null'
          description: 'A STATCOM: its reactive limits are currents. They are for 1 p.u., and go with |V|. Default: false.'
        q_share:
          type:
          - number
          - 'null'
          description: Its weight in the reactive power of all that hold one voltage, if each of those has one.
          exclusiveMinimum: 0
        controllable:
          type:
          - boolean
          - 'null'
          description: '`optimal_flow`: whether its set points may change. Default: true.'
        participation:
          type:
          - number
          - 'null'
          description: Its weight in a distributed slack (1 for a source or slack, else 0).
          minimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The least active power as a slack, in a distributed slack and in `optimal_flow`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The most active power as a slack, in a distributed slack and in `optimal_flow`.
        cost_fixed_per_h:
          type:
          - number
          - 'null'
          description: 'The cost of running. Default: 0.'
        cost_per_mwh:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P. Default: 0.'
        cost_per_mw2h:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P². Default: 0.'
        cost_points:
          type:
          - array
          - 'null'
          description: 'Instead of those three: by rising power; the end pieces go on.'
          items:
            $ref: '#/components/schemas/CostPoint'
        cost_up_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW more.'
        cost_down_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW less. A refund is negative.'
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
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
        xdss_pu:
          type:
          - number
          - 'null'
          description: Subtransient reactance on its own rating.
        x2_pu:
          type:
          - number
          - 'null'
          description: Negative-sequence reactance (as `xdss_pu` if not given).
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance. Without it the star point is not earthed.
        r_ohm:
          type:
          - number
          - 'null'
          description: Stator resistance (0 if not given).
        rn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance. Default: 0.'
        xn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance. Default: 0.'
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor, for short circuits. A flow takes `power_factor`.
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
        converter_current_pu:
          type:
          - number
          - 'null'
          description: 'Converter-fed: fault current over rated current, instead of `xdss_pu`.'
        peak_current_ka:
          type:
          - number
          - 'null'
          description: 'Doubly fed: peak fault current behind its transformer, instead of `xdss_pu`.'
        peak_factor:
          type:
          - number
          - 'null'
          description: 'Doubly fed: κ. Default: 1.7.'
        sk_mva:
          type:
          - number
          - 'null'
          description: The short-circuit power of a network that it stands for, instead of `xdss_pu`.
        rx:
          type:
          - number
          - 'null'
          description: 'R/X, with `peak_current_ka` or `sk_mva`. Default: 0.1.'
        x0_x:
          type:
          - number
          - 'null'
          description: 'X0/X, with `sk_mva`. Default: 1.'
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0, with `sk_mva` (as `rx` if not given).
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - bus
      - id
    GeneratorFlow:
      type: object
      properties:
        id:
          type: string
        control:
          type:
          - string
          - 'null'
          description: slack, pv, pq, q_curve, at_q_min, at_q_max or off.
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
    GeneratorType:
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: The name of a load shape, such as `H0`, by which a time series' profile finds it.
        const_z_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the square of the voltage. Default: 0.'
        const_i_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the voltage. Default: 0.'
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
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
        vm_min_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: below this voltage of its bus, a leg is the impedance that it has there.'
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: the same above this voltage.'
          exclusiveMinimum: 0
        q_curve:
          type:
          - array
          - 'null'
          description: 'Reactive power by voltage: linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/CurvePoint'
        q_by_headroom:
          type:
          - boolean
          - 'null'
          description: 'Multiplies the Q of `q_curve` by √(1 − (P/`s_max_mva`)²). Default: false.'
        power_factor:
          type:
          - number
          - 'null'
          description: The power factor that it runs at, instead of `q_mvar`. It has no sign.
          exclusiveMinimum: 0
          maximum: 1
        power_factor_curve:
          type:
          - array
          - 'null'
          description: 'cos φ(P): linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/PowerFactorPoint'
        q_direction:
          type:
          - string
          - 'null'
          description: With a power factor below 1. `absorb` is underexcited, with Q below 0.
          enum:
          - absorb
          - inject
          - null
        p_curve:
          type:
          - array
          - 'null'
          description: 'Volt-watt: a ceiling on the active power, by voltage.'
          items:
            $ref: '#/components/schemas/VoltWattPoint'
        s_max_mva:
          type:
          - number
          - 'null'
          description: The limit of its apparent power.
          exclusiveMinimum: 0
        priority:
          type:
          - string
          - 'null'
          description: What it keeps at `s_max_mva` (if not given, its power factor if it has one, else `q`).
          enum:
          - q
          - p
          - power_factor
          - null
        phases:
          type:
          - array
          - 'null'
          description: The wye legs that share `p_mw` and Q evenly, and whose voltage it reads.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        e_max_mwh:
          type:
          - number
          - 'null'
          description: The capacity, which makes it a storage in a time series with `apply_storage`.
          exclusiveMinimum: 0
        soc_min_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the reserve, below which it only charges. Default: 0.'
          minimum: 0
          maximum: 100
        soc_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the state of charge before the first step (the reserve if not given).'
          minimum: 0
          maximum: 100
        charge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it charges, at its terminals.'
          minimum: 0
        discharge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it discharges, at its terminals.'
          minimum: 0
        charge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what it takes is stored. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        discharge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what leaves the store is delivered. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        band_table:
          type:
          - string
          - 'null'
          description: 'Storage: the table of the element whose peaks it shaves.'
          enum:
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - transformers1p
          - sources
          - null
        band_element:
          type:
          - string
          - integer
          - 'null'
          description: 'Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band.'
        band_min_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the lower edge of that band.'
        band_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the upper edge of that band.'
        curtailable:
          type:
          - boolean
          - 'null'
          description: 'Whether a time series may turn it down to clear an overvoltage or an overload. Default: false.'
        curtail_order:
          type:
          - number
          - 'null'
          description: 'Lower ones are curtailed first. Default: 0.'
        svc:
          type:
          - boolean
          - 'null'
          description: 'A static var compensator: its reactive limits are for 1 p.u., and go with |V|². Default: false.'
        statcom:
          type:
          - boolean
          - 'null'
          description: 'A STATCOM: its reactive limits are currents. They are for 1 p.u., and go with |V|. Default: false.'
        q_share:
          type:
          - number
          - 'null'
          description: Its weight in the reactive power of all that hold one voltage, if each of those has one.
          exclusiveMinimum: 0
        controllable:
          type:
          - boolean
          - 'null'
          description: '`optimal_flow`: whether its set points may change. Default: true.'
        participation:
          type:
          - number
          - 'null'
          description: Its weight in a distributed slack (1 for a source or slack, else 0).
          minimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The least active power as a slack, in a distributed slack and in `optimal_flow`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The most active power as a slack, in a distributed slack and in `optimal_flow`.
        cost_fixed_per_h:
          type:
          - number
          - 'null'
          description: 'The cost of running. Default: 0.'
        cost_per_mwh:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P. Default: 0.'
        cost_per_mw2h:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P². Default: 0.'
        cost_points:
          type:
          - array
          - 'null'
          description: 'Instead of those three: by rising power; the end pieces go on.'
          items:
            $ref: '#/components/schemas/CostPoint'
        cost_up_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW more.'
        cost_down_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW less. A refund is negative.'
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
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
        xdss_pu:
          type:
          - number
          - 'null'
          description: Subtransient reactance on its own rating.
        x2_pu:
          type:
          - number
          - 'null'
          description: Negative-sequence reactance (as `xdss_pu` if not given).
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance. Without it the star point is not earthed.
        r_ohm:
          type:
          - number
          - 'null'
          description: Stator resistance (0 if not given).
        rn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance. Default: 0.'
        xn_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance. Default: 0.'
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor, for short circuits. A flow takes `power_factor`.
        pg_percent:
          type:
          - number
          - 'null'
          description: 'How far its voltage lies permanently above the rated one. Default: 0.'
        converter_current_pu:
          type:
          - number
          - 'null'
          description: 'Converter-fed: fault current over rated current, instead of `xdss_pu`.'
        peak_current_ka:
          type:
          - number
          - 'null'
          description: 'Doubly fed: peak fault current behind its transformer, instead of `xdss_pu`.'
        peak_factor:
          type:
          - number
          - 'null'
          description: 'Doubly fed: κ. Default: 1.7.'
        sk_mva:
          type:
          - number
          - 'null'
          description: The short-circuit power of a network that it stands for, instead of `xdss_pu`.
        rx:
          type:
          - number
          - 'null'
          description: 'R/X, with `peak_current_ka` or `sk_mva`. Default: 0.1.'
        x0_x:
          type:
          - number
          - 'null'
          description: 'X0/X, with `sk_mva`. Default: 1.'
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0, with `sk_mva` (as `rx` if not given).
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: The built-in type that gives the fields that this one lacks.
      required:
      - id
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: The name of a load shape, such as `H0`, by which a time series' profile finds it.
        const_z_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the square of the voltage.
        const_i_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the voltage.
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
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
        regulated_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that its voltage or its curves are about (its own if not given).
        vm_min_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: below this voltage of its bus, a leg is the impedance that it has there.'
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: the same above this voltage.'
          exclusiveMinimum: 0
        q_curve:
          type:
          - array
          - 'null'
          description: 'Reactive power by voltage: linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/CurvePoint'
        q_by_headroom:
          type:
          - boolean
          - 'null'
          description: Multiplies the Q of `q_curve` by √(1 − (P/`s_max_mva`)²).
        power_factor:
          type:
          - number
          - 'null'
          description: The power factor that it runs at, instead of `q_mvar`. It has no sign.
          exclusiveMinimum: 0
          maximum: 1
        power_factor_curve:
          type:
          - array
          - 'null'
          description: 'cos φ(P): linear between the points, level beyond.'
          items:
            $ref: '#/components/schemas/PowerFactorPoint'
        q_direction:
          type:
          - string
          - 'null'
          description: With a power factor below 1. `absorb` is underexcited, with Q below 0.
          enum:
          - absorb
          - inject
          - null
        p_curve:
          type:
          - array
          - 'null'
          description: 'Volt-watt: a ceiling on the active power, by voltage.'
          items:
            $ref: '#/components/schemas/VoltWattPoint'
        s_max_mva:
          type:
          - number
          - 'null'
          description: The limit of its apparent power.
          exclusiveMinimum: 0
        priority:
          type:
          - string
          - 'null'
          description: What it keeps at `s_max_mva` (if not given, its power factor if it has one, else `q`).
          enum:
          - q
          - p
          - power_factor
          - null
        phases:
          type:
          - array
          - 'null'
          description: The wye legs that share `p_mw` and Q evenly, and whose voltage it reads.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        e_max_mwh:
          type:
          - number
          - 'null'
          description: The capacity, which makes it a storage in a time series with `apply_storage`.
          exclusiveMinimum: 0
        soc_min_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the reserve, below which it only charges.'
          minimum: 0
          maximum: 100
        soc_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the state of charge before the first step (the reserve if not given).'
          minimum: 0
          maximum: 100
        charge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it charges, at its terminals.'
          minimum: 0
        discharge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it discharges, at its terminals.'
          minimum: 0
        charge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what it takes is stored.'
          exclusiveMinimum: 0
          maximum: 100
        discharge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what leaves the store is delivered.'
          exclusiveMinimum: 0
          maximum: 100
        band_table:
          type:
          - string
          - 'null'
          description: 'Storage: the table of the element whose peaks it shaves.'
          enum:
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - transformers1p
          - sources
          - null
        band_element:
          type:
          - string
          - integer
          - 'null'
          description: 'Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band.'
        band_min_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the lower edge of that band.'
        band_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the upper edge of that band.'
        curtailable:
          type:
          - boolean
          - 'null'
          description: Whether a time series may turn it down to clear an overvoltage or an overload.
        curtail_order:
          type:
          - number
          - 'null'
          description: Lower ones are curtailed first.
        svc:
          type:
          - boolean
          - 'null'
          description: 'A static var compensator: its reactive limits are for 1 p.u., and go with |V|².'
        statcom:
          type:
          - boolean
          - 'null'
          description: 'A STATCOM: its reactive limits are currents. They are for 1 p.u., and go with |V|.'
        q_share:
          type:
          - number
          - 'null'
          description: Its weight in the reactive power of all that hold one voltage, if each of those has one.
          exclusiveMinimum: 0
        controllable:
          type:
          - boolean
          - 'null'
          description: '`optimal_flow`: whether its set points may change.'
        participation:
          type:
          - number
          - 'null'
          description: Its weight in a distributed slack (1 for a source or slack, else 0).
          minimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The least active power as a slack, in a distributed slack and in `optimal_flow`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The most active power as a slack, in a distributed slack and in `optimal_flow`.
        cost_fixed_per_h:
          type:
          - number
          - 'null'
          description: The cost of running.
        cost_per_mwh:
          type:
          - number
          - 'null'
          description: The cost that goes with P.
        cost_per_mw2h:
          type:
          - number
          - 'null'
          description: The cost that goes with P².
        cost_points:
          type:
          - array
          - 'null'
          description: 'Instead of those three: by rising power; the end pieces go on.'
          items:
            $ref: '#/components/schemas/CostPoint'
        cost_up_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW more.'
        cost_down_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW less. A refund is negative.'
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
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
        xdss_pu:
          type:
          - number
          - 'null'
          description: Subtransient reactance on its own rating.
        x2_pu:
          type:
          - number
          - 'null'
          description: Negative-sequence reactance (as `xdss_pu` if not given).
        x0_pu:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance. Without it the star point is not earthed.
        r_ohm:
          type:
          - number
          - 'null'
          description: Stator resistance (0 if not given).
        rn_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing resistance.
        xn_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance.
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor, for short circuits. A flow takes `power_factor`.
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
        converter_current_pu:
          type:
          - number
          - 'null'
          description: 'Converter-fed: fault current over rated current, instead of `xdss_pu`.'
        peak_current_ka:
          type:
          - number
          - 'null'
          description: 'Doubly fed: peak fault current behind its transformer, instead of `xdss_pu`.'
        peak_factor:
          type:
          - number
          - 'null'
          description: 'Doubly fed: κ.'
        sk_mva:
          type:
          - number
          - 'null'
          description: The short-circuit power of a network that it stands for, instead of `xdss_pu`.
        rx:
          type:
          - number
          - 'null'
          description: R/X, with `peak_current_ka` or `sk_mva`.
        x0_x:
          type:
          - number
          - 'null'
          description: X0/X, with `sk_mva`.
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0, with `sk_mva` (as `rx` if not given).
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - id
      additionalProperties: false
    Geometry:
      type: object
      properties:
        wires:
          type: array
          description: Several on one phase are a bundle.
          items:
            $ref: '#/components/schemas/Wire'
        earth_model:
          type:
          - string
          - 'null'
          description: 'How the earth''s return is calculated. Default: deri.'
          enum:
          - deri
          - carson
          - null
        keep_neutral:
          type:
          - boolean
          - 'null'
          description: 'Whether the `n` wires together are the line''s neutral. Default: false.'
        earth_ohm_m:
          type:
          - number
          - 'null'
          description: 'The earth''s resistivity. Default: 100.'
          exclusiveMinimum: 0
          maximum: 1000000000.0
      required:
      - wires
    GroupTotals:
      type: object
      properties:
        id:
          type: string
        p_export_mw:
          type:
          - number
          - 'null'
          description: 'Of an area or zone: what leaves it, with each tie metered at its middle.'
        p_scheduled_export_mw:
          type:
          - number
          - 'null'
          description: 'Of an area: its scheduled interchange, if the network''s `areas` give one.'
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
    Growth:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: The element or bus.
        p_mw:
          type:
          - number
          - 'null'
          description: 'Active power. Default: 0.'
        q_mvar:
          type:
          - number
          - 'null'
          description: 'Reactive power. Default: 0.'
      required:
      - id
      additionalProperties: false
    Health:
      type: object
      properties:
        status:
          type: string
        warnings:
          type: array
          description: What an operator should know, such as that Redis can lose jobs.
          items:
            type: string
      required:
      - status
    History:
      type: object
      properties:
        rows:
          description: Oldest first, each with its job's `time` and `job_id`; or their columns.
      required:
      - rows
    HostingCapacityJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - hosting_capacity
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/HostingCapacityResult'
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
    HostingCapacityOptions:
      type: object
      properties:
        calculation:
          type:
          - string
          - 'null'
          description: 'The flow to run. Default: load_flow.'
          enum:
          - load_flow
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
        buses:
          type:
          - array
          - 'null'
          description: The buses to study (all if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        max_p_mw:
          type:
          - number
          - 'null'
          description: 'Where the search ends. Default: 1000.'
          exclusiveMinimum: 0
          maximum: 1000000000.0
        kind:
          type:
          - string
          - 'null'
          description: 'What is to be connected. Default: generation.'
          enum:
          - generation
          - load
          - null
        power_factor:
          type:
          - number
          - 'null'
          description: 'The plant''s power factor. Default: 1.'
          exclusiveMinimum: 0
          maximum: 1
        q_direction:
          type:
          - string
          - 'null'
          description: With a power factor below 1. `absorb` is underexcited, with Q below 0.
          enum:
          - absorb
          - inject
          - null
        phases:
          type:
          - array
          - 'null'
          description: 'Unbalanced flow: the plant has equal power on those of them that the bus has.'
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        max_voltage_change_pu:
          type:
          - number
          - 'null'
          description: The most that the plant may raise or lower any voltage.
          exclusiveMinimum: 0
        converter_current_pu:
          type:
          - number
          - 'null'
          description: The plant's fault current over its rated one; `max_ikss_ka` is then a limit.
          exclusiveMinimum: 0
        cases:
          type:
          - array
          - 'null'
          description: The least capacity of these cases counts.
          items:
            $ref: '#/components/schemas/HostingCase'
        each_criterion:
          type:
          - boolean
          - 'null'
          description: 'Also give the capacity for each kind of limit alone. Default: false.'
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
            - violations
      additionalProperties: false
    HostingCapacityRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - hosting_capacity
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/HostingCapacityOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    HostingCapacityResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/HostingCapacitySummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        buses:
          type:
          - array
          - 'null'
          description: The largest plant at one bus, and the limit that it meets.
          items:
            $ref: '#/components/schemas/Capacity'
        violations:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/CaseViolation'
      required:
      - summary
      - warnings
    HostingCapacitySummary:
      type: object
      properties:
        bus_count:
          type:
          - integer
          - 'null'
        case_count:
          type:
          - integer
          - 'null'
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
    HostingCase:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Its name in the result.
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - id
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
    Interface:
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
        members:
          type: array
          description: The elements whose flows are added up.
          items:
            $ref: '#/components/schemas/InterfaceMember'
        p_min_mw:
          type:
          - number
          - 'null'
          description: The lowest flow allowed, also after an outage.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The highest flow allowed, also after an outage.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      - members
    InterfaceFlow:
      type: object
      properties:
        id:
          type: string
        p_mw:
          type:
          - number
          - 'null'
      required:
      - id
    InterfaceMember:
      type: object
      properties:
        table:
          type: string
          description: The element's table.
          enum:
          - lines
          - transformers
          - transformers3w
          - branches
          - dc_links
        element:
          type:
          - string
          - integer
          description: The element.
        end:
          type:
          - string
          - 'null'
          description: Where the power is metered (`from` or `hv` if not given).
          enum:
          - from
          - to
          - hv
          - mv
          - lv
          - null
        factor:
          type:
          - number
          - 'null'
          description: 'The weight; -1 reverses the direction. Default: 1.'
      required:
      - element
      - table
    InterfaceUpdate:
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
        members:
          type:
          - array
          - 'null'
          description: The elements whose flows are added up.
          items:
            $ref: '#/components/schemas/InterfaceMember'
        p_min_mw:
          type:
          - number
          - 'null'
          description: The lowest flow allowed, also after an outage.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The highest flow allowed, also after an outage.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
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
      - $ref: '#/components/schemas/OptimalFlowJob'
      - $ref: '#/components/schemas/TransferCapabilityJob'
      - $ref: '#/components/schemas/SensitivitiesJob'
      - $ref: '#/components/schemas/LoadabilityJob'
      - $ref: '#/components/schemas/HostingCapacityJob'
      - $ref: '#/components/schemas/StateEstimationJob'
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
          optimal_flow: '#/components/schemas/OptimalFlowJob'
          transfer_capability: '#/components/schemas/TransferCapabilityJob'
          sensitivities: '#/components/schemas/SensitivitiesJob'
          loadability: '#/components/schemas/LoadabilityJob'
          hosting_capacity: '#/components/schemas/HostingCapacityJob'
          state_estimation: '#/components/schemas/StateEstimationJob'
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
      - $ref: '#/components/schemas/OptimalFlowRequest'
      - $ref: '#/components/schemas/TransferCapabilityRequest'
      - $ref: '#/components/schemas/SensitivitiesRequest'
      - $ref: '#/components/schemas/LoadabilityRequest'
      - $ref: '#/components/schemas/HostingCapacityRequest'
      - $ref: '#/components/schemas/StateEstimationRequest'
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
          optimal_flow: '#/components/schemas/OptimalFlowRequest'
          transfer_capability: '#/components/schemas/TransferCapabilityRequest'
          sensitivities: '#/components/schemas/SensitivitiesRequest'
          loadability: '#/components/schemas/LoadabilityRequest'
          hosting_capacity: '#/components/schemas/HostingCapacityRequest'
          state_estimation: '#/components/schemas/StateEstimationRequest'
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
          - optimal_flow
          - transfer_capability
          - sensitivities
          - loadability
          - hosting_capacity
          - state_estimation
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
    LimitMet:
      type: object
      properties:
        id:
          type: string
        kind:
          type:
          - string
          - 'null'
        table:
          type:
          - string
          - 'null'
        growth:
          type:
          - number
          - 'null'
      required:
      - id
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
          description: Length, for the values per km and for `geometry`.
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
        r_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's resistance, as a catalogue gives it.
          minimum: 0
        x_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's reactance (that of the phases if not given).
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
        r_ohm_abcn:
          description: Resistance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        x_ohm_abcn:
          description: Reactance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        b_us_abcn:
          description: Nodal susceptance of the whole line's phases and neutral. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        geometry:
          anyOf:
          - $ref: '#/components/schemas/Geometry'
          - type: 'null'
        phases:
          type:
          - array
          - 'null'
          description: The phases that a lateral has (all three if not given).
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        to_phases:
          type:
          - array
          - 'null'
          description: Where its phases a, b and c arrive at the to bus, if not on the same.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 3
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
            - n
          maxItems: 4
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
        max_i_neutral_ka:
          type:
          - number
          - 'null'
          description: The current allowed in one circuit's neutral (the line's if not given).
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
        angle_min_deg:
          type:
          - number
          - 'null'
          description: The least that the from end may lead the to end.
        angle_max_deg:
          type:
          - number
          - 'null'
          description: The most that the from end may lead the to end.
        end_temperature_c:
          type:
          - number
          - 'null'
          description: Conductor temperature at the end of a fault, for minimum currents.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - from_bus
      - id
      - to_bus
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
        i_neutral_from_ka:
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
      required:
      - id
    LineFault:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: Its `bus` in the result; no bus may have this id.
        line:
          type:
          - string
          - integer
          description: The line.
        at_percent:
          type: number
          description: How far along it from `from_bus`; below 100.
          exclusiveMinimum: 0
      required:
      - at_percent
      - id
      - line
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
    LineType:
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
          description: Length, for the values per km and for `geometry`.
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
        r_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's resistance, as a catalogue gives it.
          minimum: 0
        x_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's reactance (that of the phases if not given).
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
        r_ohm_abcn:
          description: Resistance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        x_ohm_abcn:
          description: Reactance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        b_us_abcn:
          description: Nodal susceptance of the whole line's phases and neutral. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        geometry:
          anyOf:
          - $ref: '#/components/schemas/Geometry'
          - type: 'null'
        phases:
          type:
          - array
          - 'null'
          description: The phases that a lateral has (all three if not given).
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        to_phases:
          type:
          - array
          - 'null'
          description: Where its phases a, b and c arrive at the to bus, if not on the same.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 3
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
            - n
          maxItems: 4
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
        max_i_neutral_ka:
          type:
          - number
          - 'null'
          description: The current allowed in one circuit's neutral (the line's if not given).
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
        angle_min_deg:
          type:
          - number
          - 'null'
          description: The least that the from end may lead the to end.
        angle_max_deg:
          type:
          - number
          - 'null'
          description: The most that the from end may lead the to end.
        end_temperature_c:
          type:
          - number
          - 'null'
          description: Conductor temperature at the end of a fault, for minimum currents.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: The built-in type that gives the fields that this one lacks.
      required:
      - id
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
          description: Length, for the values per km and for `geometry`.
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
        r_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's resistance, as a catalogue gives it.
          minimum: 0
        x_neutral_ohm_per_km:
          type:
          - number
          - 'null'
          description: The neutral conductor's reactance (that of the phases if not given).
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
        r_ohm_abcn:
          description: Resistance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        x_ohm_abcn:
          description: Reactance of the phases and the neutral, with the earth's return. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        b_us_abcn:
          description: Nodal susceptance of the whole line's phases and neutral. Four values, or a 4×4 matrix.
          anyOf:
          - type: array
            items:
              type: number
            minItems: 4
            maxItems: 4
          - type: array
            items:
              type: array
              items:
                type: number
              minItems: 4
              maxItems: 4
            minItems: 4
            maxItems: 4
          - type: 'null'
        geometry:
          anyOf:
          - $ref: '#/components/schemas/Geometry'
          - type: 'null'
        phases:
          type:
          - array
          - 'null'
          description: The phases that a lateral has (all three if not given).
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        to_phases:
          type:
          - array
          - 'null'
          description: Where its phases a, b and c arrive at the to bus, if not on the same.
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 3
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
            - n
          maxItems: 4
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
        max_i_neutral_ka:
          type:
          - number
          - 'null'
          description: The current allowed in one circuit's neutral (the line's if not given).
          exclusiveMinimum: 0
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: The `loading_percent` above which it is overloaded.
          exclusiveMinimum: 0
        angle_min_deg:
          type:
          - number
          - 'null'
          description: The least that the from end may lead the to end.
        angle_max_deg:
          type:
          - number
          - 'null'
          description: The most that the from end may lead the to end.
        end_temperature_c:
          type:
          - number
          - 'null'
          description: Conductor temperature at the end of a fault, for minimum currents.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: The name of a load shape, such as `H0`, by which a time series' profile finds it.
        const_z_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the square of the voltage. Default: 0.'
        const_i_percent:
          type:
          - number
          - 'null'
          description: 'The share that goes with the voltage. Default: 0.'
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
        vn_kv:
          type:
          - number
          - 'null'
          description: The voltage between phases at which it draws these powers (the bus's if not given).
          exclusiveMinimum: 0
        exponent_p:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: P goes with the voltage to this power, instead of by shares.'
          minimum: -20
          maximum: 20
        exponent_q:
          type:
          - number
          - 'null'
          description: The same for Q. Of the two, one that is not given is 0.
          minimum: -20
          maximum: 20
        vm_min_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: below this its current falls to that of its rated impedance.'
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: above this it is an impedance.'
          exclusiveMinimum: 0
        e_max_mwh:
          type:
          - number
          - 'null'
          description: The capacity, which makes it a storage in a time series with `apply_storage`.
          exclusiveMinimum: 0
        soc_min_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the reserve, below which it only charges. Default: 0.'
          minimum: 0
          maximum: 100
        soc_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the state of charge before the first step (the reserve if not given).'
          minimum: 0
          maximum: 100
        charge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it charges, at its terminals.'
          minimum: 0
        discharge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it discharges, at its terminals.'
          minimum: 0
        charge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what it takes is stored. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        discharge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what leaves the store is delivered. Default: 100.'
          exclusiveMinimum: 0
          maximum: 100
        band_table:
          type:
          - string
          - 'null'
          description: 'Storage: the table of the element whose peaks it shaves.'
          enum:
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - transformers1p
          - sources
          - null
        band_element:
          type:
          - string
          - integer
          - 'null'
          description: 'Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band.'
        band_min_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the lower edge of that band.'
        band_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the upper edge of that band.'
        curtailable:
          type:
          - boolean
          - 'null'
          description: 'Whether a time series may turn it down to clear an overvoltage or an overload. Default: false.'
        curtail_order:
          type:
          - number
          - 'null'
          description: 'Lower ones are curtailed first. Default: 0.'
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/LoadFlowOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: The name of a load shape, such as `H0`, by which a time series' profile finds it.
        const_z_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the square of the voltage.
        const_i_percent:
          type:
          - number
          - 'null'
          description: The share that goes with the voltage.
        const_z_q_percent:
          type:
          - number
          - 'null'
          description: '`const_z_percent` for reactive power, where it differs.'
        const_i_q_percent:
          type:
          - number
          - 'null'
          description: '`const_i_percent` for reactive power, where it differs.'
        vn_kv:
          type:
          - number
          - 'null'
          description: The voltage between phases at which it draws these powers (the bus's if not given).
          exclusiveMinimum: 0
        exponent_p:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: P goes with the voltage to this power, instead of by shares.'
          minimum: -20
          maximum: 20
        exponent_q:
          type:
          - number
          - 'null'
          description: The same for Q. Of the two, one that is not given is 0.
          minimum: -20
          maximum: 20
        vm_min_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: below this its current falls to that of its rated impedance.'
          minimum: 0
        vm_max_pu:
          type:
          - number
          - 'null'
          description: 'Unbalanced flow: above this it is an impedance.'
          exclusiveMinimum: 0
        e_max_mwh:
          type:
          - number
          - 'null'
          description: The capacity, which makes it a storage in a time series with `apply_storage`.
          exclusiveMinimum: 0
        soc_min_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the reserve, below which it only charges.'
          minimum: 0
          maximum: 100
        soc_percent:
          type:
          - number
          - 'null'
          description: 'Storage: the state of charge before the first step (the reserve if not given).'
          minimum: 0
          maximum: 100
        charge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it charges, at its terminals.'
          minimum: 0
        discharge_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the most that it discharges, at its terminals.'
          minimum: 0
        charge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what it takes is stored.'
          exclusiveMinimum: 0
          maximum: 100
        discharge_efficiency_percent:
          type:
          - number
          - 'null'
          description: 'Storage: how much of what leaves the store is delivered.'
          exclusiveMinimum: 0
          maximum: 100
        band_table:
          type:
          - string
          - 'null'
          description: 'Storage: the table of the element whose peaks it shaves.'
          enum:
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - transformers1p
          - sources
          - null
        band_element:
          type:
          - string
          - integer
          - 'null'
          description: 'Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band.'
        band_min_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the lower edge of that band.'
        band_max_mw:
          type:
          - number
          - 'null'
          description: 'Storage: the upper edge of that band.'
        curtailable:
          type:
          - boolean
          - 'null'
          description: Whether a time series may turn it down to clear an overvoltage or an overload.
        curtail_order:
          type:
          - number
          - 'null'
          description: Lower ones are curtailed first.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    LoadabilityJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - loadability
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/LoadabilityResult'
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
    LoadabilityOptions:
      type: object
      properties:
        direction:
          anyOf:
          - $ref: '#/components/schemas/Direction'
          - type: 'null'
        scale_generation:
          type:
          - boolean
          - 'null'
          description: 'Without `direction`: the generators'' active power grows too. Default: false.'
        stop_at:
          type:
          - string
          - 'null'
          description: 'Where to stop. Default: nose.'
          enum:
          - nose
          - first_limit
          - null
        max_growth:
          type:
          - number
          - 'null'
          description: 'The growth at which to stop in any case. Default: 1000000.0.'
          exclusiveMinimum: 0
        curve_buses:
          type:
          - array
          - 'null'
          description: The buses in `curve` (the five weakest if not given).
          items:
            type:
            - string
            - integer
          minItems: 1
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest power mismatch accepted. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        enforce_q_limits:
          type:
          - boolean
          - 'null'
          description: 'Hold generators within their reactive limits. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - limits
            - violations
            - buses
            - weakest_buses
            - curve
      additionalProperties: false
    LoadabilityRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - loadability
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/LoadabilityOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    LoadabilityResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/LoadabilitySummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        limits:
          type:
          - array
          - 'null'
          description: The first limit of its kind that is met.
          items:
            $ref: '#/components/schemas/LimitMet'
        violations:
          type:
          - array
          - 'null'
          description: A limit that is exceeded.
          items:
            $ref: '#/components/schemas/Violation'
        buses:
          type:
          - array
          - 'null'
          description: The voltage at the end.
          items:
            $ref: '#/components/schemas/EndVoltage'
        weakest_buses:
          type:
          - array
          - 'null'
          description: How fast its magnitude moves at the end, against the fastest.
          items:
            $ref: '#/components/schemas/WeakBus'
        curve:
          type:
          - array
          - 'null'
          description: A bus's voltage on the way.
          items:
            $ref: '#/components/schemas/CurvePointOfBus'
      required:
      - summary
      - warnings
    LoadabilitySummary:
      type: object
      properties:
        end:
          type:
          - string
          - 'null'
          description: nose, limit, max_growth, or reactive_limit where reaching one leaves no way on.
        weakest_bus:
          type:
          - string
          - 'null'
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
        growth:
          type:
          - number
          - 'null'
        added_load_mw:
          type:
          - number
          - 'null'
        added_generation_mw:
          type:
          - number
          - 'null'
    LossFactor:
      type: object
      properties:
        bus:
          type:
          - string
          - 'null'
          description: Where the power is put in.
        p_loss_mw_per_mw:
          type:
          - number
          - 'null'
        p_loss_mw_per_mvar:
          type:
          - number
          - 'null'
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/MatricesOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    MatricesResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/MatricesSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
      required:
      - summary
      - warnings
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
    Measurement:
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
        table:
          type: string
          description: The element's table.
          enum:
          - buses
          - sources
          - generators
          - loads
          - motors
          - shunts
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - dc_links
        element:
          type:
          - string
          - integer
          description: The element.
        field:
          type: string
          description: A result field such as `vm_kv` or `p_from_mw`, or a status such as `closed` or `tap_pos`.
        phase:
          type:
          - string
          - 'null'
          description: 'For the estimate by phase: one phase, two, or the neutral.'
          enum:
          - a
          - b
          - c
          - ab
          - bc
          - ca
          - n
          - null
        value:
          type:
          - number
          - 'null'
          description: The reading, in the tag's own unit. Without one, the row is not used.
        std_dev:
          type:
          - number
          - 'null'
          description: The standard deviation of its error, in the tag's own unit. Required, but for a status point.
          exclusiveMinimum: 0
        scale:
          type:
          - number
          - 'null'
          description: 'Turns the tag''s unit and sign into the field''s: 0.001 for kW, -1 for a reversed meter. Default:
            1.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - element
      - field
      - id
      - table
    MeasurementEstimate:
      type: object
      properties:
        id:
          type: string
        status:
          type:
          - string
          - 'null'
          description: used, critical, suspect, removed or unused.
        estimate:
          type:
          - number
          - 'null'
        residual:
          type:
          - number
          - 'null'
        normalized_residual:
          type:
          - number
          - 'null'
      required:
      - id
    MeasurementUpdate:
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
        table:
          type:
          - string
          - 'null'
          description: The element's table.
          enum:
          - buses
          - sources
          - generators
          - loads
          - motors
          - shunts
          - lines
          - branches
          - switches
          - transformers
          - transformers3w
          - dc_links
          - null
        element:
          type:
          - string
          - integer
          - 'null'
          description: The element.
        field:
          type:
          - string
          - 'null'
          description: A result field such as `vm_kv` or `p_from_mw`, or a status such as `closed` or `tap_pos`.
        phase:
          type:
          - string
          - 'null'
          description: 'For the estimate by phase: one phase, two, or the neutral.'
          enum:
          - a
          - b
          - c
          - ab
          - bc
          - ca
          - n
          - null
        value:
          type:
          - number
          - 'null'
          description: The reading, in the tag's own unit. Without one, the row is not used.
        std_dev:
          type:
          - number
          - 'null'
          description: The standard deviation of its error, in the tag's own unit. Required, but for a status point.
          exclusiveMinimum: 0
        scale:
          type:
          - number
          - 'null'
          description: 'Turns the tag''s unit and sign into the field''s: 0.001 for kW, -1 for a reversed meter.'
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    Monitored:
      type: object
      properties:
        buses:
          type:
          - array
          - 'null'
          description: Ids of buses.
          items:
            type:
            - string
            - integer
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
      additionalProperties: false
    MonitoredRows:
      type: object
      properties:
        areas:
          type:
          - array
          - 'null'
          description: Only the buses in these areas, and what is connected to one of them.
          items:
            type:
            - string
            - integer
        min_kv:
          type:
          - number
          - 'null'
          description: Only the buses of at least this `vn_kv`, and what is connected to one of them.
          minimum: 0
        buses:
          type:
          - array
          - 'null'
          description: Ids of buses.
          items:
            type:
            - string
            - integer
        sources:
          type:
          - array
          - 'null'
          description: Ids of sources.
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
        loads:
          type:
          - array
          - 'null'
          description: Ids of loads.
          items:
            type:
            - string
            - integer
        motors:
          type:
          - array
          - 'null'
          description: Ids of motors.
          items:
            type:
            - string
            - integer
        shunts:
          type:
          - array
          - 'null'
          description: Ids of shunts.
          items:
            type:
            - string
            - integer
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Ids of transformers1p.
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
        dc_links:
          type:
          - array
          - 'null'
          description: Ids of dc_links.
          items:
            type:
            - string
            - integer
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
          type:
          - number
          - 'null'
          description: Rated shaft power. Required unless the type has it.
          exclusiveMinimum: 0
        vn_kv:
          type:
          - number
          - 'null'
          description: Rated voltage (the bus's if not given).
        cos_phi:
          type:
          - number
          - 'null'
          description: Rated power factor. Required unless the type has it.
          exclusiveMinimum: 0
          maximum: 1
        efficiency_percent:
          type:
          - number
          - 'null'
          description: Rated efficiency. Required unless the type has it.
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
        pole_pairs:
          type:
          - integer
          - 'null'
          description: For the decay of its fault current.
        rx:
          type:
          - number
          - 'null'
          description: R/X with the rotor locked.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - bus
      - id
    MotorType:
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
          description: 'The share of its rated input that it draws in a flow. Default: 100.'
          minimum: 0
        locked_rotor_pu:
          type:
          - number
          - 'null'
          description: Locked-rotor current over rated current.
        pole_pairs:
          type:
          - integer
          - 'null'
          description: For the decay of its fault current.
        rx:
          type:
          - number
          - 'null'
          description: R/X with the rotor locked.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: The built-in type that gives the fields that this one lacks.
      required:
      - id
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
        pole_pairs:
          type:
          - integer
          - 'null'
          description: For the decay of its fault current.
        rx:
          type:
          - number
          - 'null'
          description: R/X with the rotor locked.
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - id
      additionalProperties: false
    Move:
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
          description: p_mw or tap_pos.
        before:
          type:
          - number
          - 'null'
        after:
          type:
          - number
          - 'null'
      required:
      - id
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
        time_series:
          description: Its own series by name, each with `profiles` and `steps` or `step_s` as in a request.
        types:
          anyOf:
          - $ref: '#/components/schemas/Types'
          - type: 'null'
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
        transformers1p:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer1p'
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
        dc_links:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/DcLink'
        controls:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Control'
        measurements:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Measurement'
        interfaces:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Interface'
        areas:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Area'
      required:
      - buses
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
    OptimalBusFlow:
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
        vln_pu_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vln_kv_abc:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - 'null'
        vm_neutral_kv:
          type:
          - number
          - 'null'
        va_neutral_deg:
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
        price_per_mwh:
          type:
          - number
          - 'null'
          description: The cost of more load here.
        price_per_mvarh:
          type:
          - number
          - 'null'
          description: The cost of more reactive load here.
      required:
      - id
    OptimalFlowJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - optimal_flow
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/OptimalFlowResult'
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
    OptimalFlowOptions:
      type: object
      properties:
        objective:
          type:
          - string
          - 'null'
          description: 'What is minimised: the cost of generation, or the moves. Default: cost.'
          enum:
          - cost
          - redispatch
          - null
        method:
          type:
          - string
          - 'null'
          description: 'The model: `ac` finds a local optimum, `dc` is `dc_flow`''s. Default: ac.'
          enum:
          - ac
          - dc
          - null
        secure:
          type:
          - boolean
          - 'null'
          description: 'DC: the same dispatch also keeps the ratings after each outage. Default: false.'
        outages:
          type:
          - array
          - 'null'
          description: The outages to be secure against (each line, transformer and branch alone if not given).
          items:
            $ref: '#/components/schemas/SecuredOutage'
        outage_list:
          type:
          - string
          - 'null'
          description: The text of a MATPOWER contab or a PSS/E .con file. It may come as a file of this name.
        single_outages:
          anyOf:
          - $ref: '#/components/schemas/SecuredSingleOutages'
          - type: 'null'
        outage_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` allowed after an outage. Default: 100.'
          exclusiveMinimum: 0
        outage_rating:
          type:
          - string
          - 'null'
          description: The class of `ratings` after an outage. A terminal without it keeps its limit.
        outage_duration_s:
          type:
          - number
          - 'null'
          description: 'Instead of `outage_rating`: the shortest class that may be used this long.'
          minimum: 0
        shifters:
          anyOf:
          - $ref: '#/components/schemas/Shifters'
          - type: 'null'
        shifter_cost_per_deg:
          type:
          - number
          - 'null'
          description: 'What it costs per hour to move a shifter by one degree. Default: 0.01.'
          minimum: 0
        relax_limits:
          type:
          - boolean
          - 'null'
          description: 'If the limits cannot be met, return the cheapest state of least excess. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
            - violations
            - areas
            - zones
            - voltage_levels
            - binding
            - exceeded
            - moves
      additionalProperties: false
    OptimalFlowRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - optimal_flow
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/OptimalFlowOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    OptimalFlowResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/OptimalFlowSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        buses:
          type:
          - array
          - 'null'
          description: Voltage and net injection. In an unbalanced flow `vm_pu` and `va_deg` are the positive sequence.
          items:
            $ref: '#/components/schemas/OptimalBusFlow'
        sources:
          type:
          - array
          - 'null'
          description: Power produced.
          items:
            $ref: '#/components/schemas/OptimalSourceFlow'
        generators:
          type:
          - array
          - 'null'
          description: Power produced.
          items:
            $ref: '#/components/schemas/OptimalGeneratorFlow'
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/Transformer1pFlow'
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
        dc_links:
          type:
          - array
          - 'null'
          description: Flow into the link at each end.
          items:
            $ref: '#/components/schemas/DcLinkFlow'
        controls:
          type:
          - array
          - 'null'
          description: Where each control ended, and what it reads.
          items:
            $ref: '#/components/schemas/ControlState'
        interfaces:
          type:
          - array
          - 'null'
          description: The flow across each interface.
          items:
            $ref: '#/components/schemas/InterfaceFlow'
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
        binding:
          type:
          - array
          - 'null'
          description: A limit, and what easing it by one unit saves per hour.
          items:
            $ref: '#/components/schemas/BindingLimit'
        exceeded:
          type:
          - array
          - 'null'
          description: A limit that cannot be met, and by how much.
          items:
            $ref: '#/components/schemas/ExceededLimit'
        moves:
          type:
          - array
          - 'null'
          description: A set point that has changed.
          items:
            $ref: '#/components/schemas/Move'
      required:
      - summary
      - warnings
    OptimalFlowSummary:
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from their start, added up.
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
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
        vm_neutral_max_kv:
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
        cost_per_h:
          type:
          - number
          - 'null'
          description: Of all sources and generators in service.
        feasible:
          type:
          - boolean
          - 'null'
          description: Whether all limits are met.
        skipped_outage_count:
          type:
          - integer
          - 'null'
        p_up_mw:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the moves up, added up.'
        p_down_mw:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the moves down, added up; positive too.'
        move_count:
          type:
          - integer
          - 'null'
    OptimalGeneratorFlow:
      type: object
      properties:
        id:
          type: string
        control:
          type:
          - string
          - 'null'
          description: slack, pv, pq, q_curve, at_q_min, at_q_max or off.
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
        cost_per_h:
          type:
          - number
          - 'null'
          description: Of running at this power; in a redispatch, of its move.
      required:
      - id
    OptimalSourceFlow:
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
        cost_per_h:
          type:
          - number
          - 'null'
          description: Of running at this power; in a redispatch, of its move.
      required:
      - id
    Outage:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: A label for the outage.
        buses:
          type:
          - array
          - 'null'
          description: Ids of buses.
          items:
            type:
            - string
            - integer
        sources:
          type:
          - array
          - 'null'
          description: Ids of sources.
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
        loads:
          type:
          - array
          - 'null'
          description: Ids of loads.
          items:
            type:
            - string
            - integer
        motors:
          type:
          - array
          - 'null'
          description: Ids of motors.
          items:
            type:
            - string
            - integer
        shunts:
          type:
          - array
          - 'null'
          description: Ids of shunts.
          items:
            type:
            - string
            - integer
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Ids of transformers1p.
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
        dc_links:
          type:
          - array
          - 'null'
          description: Ids of dc_links.
          items:
            type:
            - string
            - integer
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - id
      additionalProperties: false
    OutageExtreme:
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
        min_outage:
          type:
          - string
          - 'null'
        max_outage:
          type:
          - string
          - 'null'
        min_step:
          type:
          - string
          - 'null'
          description: 'Over time: the label of the step.'
        max_step:
          type:
          - string
          - 'null'
          description: 'Over time: the label of the step.'
        violation_count:
          type:
          - integer
          - 'null'
          description: The outages after which it is beyond its limit.
        min:
          type:
          - number
          - 'null'
        max:
          type:
          - number
          - 'null'
      required:
      - id
    OutageFactor:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        outage:
          type:
          - string
          - 'null'
        p_mw_per_mw:
          type:
          - number
          - 'null'
      required:
      - id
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
        secure:
          type:
          - boolean
          - 'null'
        p_lost_load_mw:
          type:
          - number
          - 'null'
          description: The load that was supplied, and is now dead or out of service.
        p_lost_generation_mw:
          type:
          - number
          - 'null'
          description: The same for generators and sources.
        violation_count:
          type:
          - integer
          - 'null'
        new_violation_count:
          type:
          - integer
          - 'null'
        severity:
          type:
          - number
          - 'null'
          description: How far it pushes elements beyond their limits, or further than the base case does.
        deenergized_buses:
          type:
          - array
          - 'null'
          description: The buses that lose their supply.
          items:
            type: string
        violations:
          type:
          - array
          - 'null'
          description: '`base_value` is the base case''s, against the same limit. It is `new` if that keeps the limit.'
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from where this row began, added up.
        max_unbalance_percent:
          type:
          - number
          - 'null'
        vm_neutral_max_kv:
          type:
          - number
          - 'null'
        remedy:
          type:
          - string
          - 'null'
          description: The first remedy that makes it secure.
        closed:
          type:
          - array
          - 'null'
          description: 'With `resupply`: what is closed, as `table/id`.'
          items:
            type: string
        p_unrestored_mw:
          type:
          - number
          - 'null'
          description: 'With `resupply`: the load that stays lost.'
        step:
          type:
          - string
          - 'null'
          description: 'Over time: the label of the step.'
        insecure_steps:
          type:
          - integer
          - 'null'
          description: 'Over time: the steps at which it is insecure.'
      required:
      - id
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
          description: undervoltage, overvoltage, overload, unbalance, voltage_change, or q, p or angle with _above_max, _below_min.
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
        base_value:
          type:
          - number
          - 'null'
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
          - transformers1p
          - branches
          - switches
          - dc_links
          - controls
          - measurements
          - interfaces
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/PerUnitOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    PerUnitResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/PerUnitSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
      required:
      - summary
      - warnings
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/PhasorsOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    PhasorsResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/PhasorsSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        phasors:
          type:
          - array
          - 'null'
          description: A vector of the diagram, referred to the sending side.
          items:
            $ref: '#/components/schemas/Phasor'
      required:
      - summary
      - warnings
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
    PowerFactorPoint:
      type: object
      properties:
        p_mw:
          type: number
          description: Active power.
        power_factor:
          type: number
          description: The power factor at that power.
          exclusiveMinimum: 0
          maximum: 1
      required:
      - p_mw
      - power_factor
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
          description: 'With a 422: the first 200 errors.'
          items:
            $ref: '#/components/schemas/Notice'
        error_count:
          type: integer
          description: 'With a 422: how many errors there are in all.'
      required:
      - code
      - detail
      - request_id
      - status
      - title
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
          - transformers1p
          - branches
          - switches
          - dc_links
          - controls
          - measurements
          - interfaces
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
        shape:
          type:
          - string
          - integer
          - 'null'
          description: 'Instead of `ids`: the loads or generators that have this `shape`.'
        columns:
          type:
          - array
          - 'null'
          description: 'Instead of `ids`, as in a file: each is an id, else a shape.'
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
            description: 'One step: a value for all the elements, or a list with one for each. Only a measurement''s `value`
              may be null.'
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
                - type: 'null'
            - type: 'null'
          minItems: 1
        scale:
          type:
          - array
          - 'null'
          description: A factor on the network's value at each step.
          items:
            description: 'One step: a value for all the elements, or a list with one for each. Only a measurement''s `value`
              may be null.'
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
                - type: 'null'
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
        step:
          type:
          - string
          - 'null'
          description: 'Over time: the label of the step.'
        converged:
          type:
          - boolean
          - 'null'
        p_lost_load_mw:
          type:
          - number
          - 'null'
          description: The load that was supplied, and is now dead or out of service.
        new_violation_count:
          type:
          - integer
          - 'null'
        severity:
          type:
          - number
          - 'null'
          description: How far it pushes elements beyond their limits, or further than the base case does.
        max_loading_percent:
          type:
          - number
          - 'null'
        vm_min_pu:
          type:
          - number
          - 'null'
        remedy:
          type:
          - string
          - 'null'
          description: The first remedy that makes it secure.
        closed:
          type:
          - array
          - 'null'
          description: 'With `resupply`: what is closed, as `table/id`.'
          items:
            type: string
        p_unrestored_mw:
          type:
          - number
          - 'null'
          description: 'With `resupply`: the load that stays lost.'
      required:
      - id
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
          type:
          - number
          - 'null'
          description: The current allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        side:
          type:
          - string
          - 'null'
          description: The terminal at which it holds. Without it, it holds at each terminal.
          enum:
          - from
          - to
          - null
        duration_s:
          type:
          - number
          - 'null'
          description: How long the class may be used.
          exclusiveMinimum: 0
    ReceivingSide:
      type: object
      properties:
        areas:
          type:
          - array
          - 'null'
          description: Ids of areas.
          items:
            type:
            - string
            - integer
        zones:
          type:
          - array
          - 'null'
          description: Ids of zones.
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
        sources:
          type:
          - array
          - 'null'
          description: Ids of sources.
          items:
            type:
            - string
            - integer
      additionalProperties: false
    Remedy:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: A label for the remedy.
        outages:
          type:
          - array
          - 'null'
          description: The ids of the outages after which it is tried (all if not given).
          items:
            type:
            - string
            - integer
        when:
          anyOf:
          - $ref: '#/components/schemas/Trigger'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
      required:
      - id
      additionalProperties: false
    RemedyFlow:
      type: object
      properties:
        id:
          type: string
        outage:
          type:
          - string
          - 'null'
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
        secure:
          type:
          - boolean
          - 'null'
        p_lost_load_mw:
          type:
          - number
          - 'null'
          description: The load that was supplied, and is now dead or out of service.
        p_lost_generation_mw:
          type:
          - number
          - 'null'
          description: The same for generators and sources.
        violation_count:
          type:
          - integer
          - 'null'
        new_violation_count:
          type:
          - integer
          - 'null'
        severity:
          type:
          - number
          - 'null'
          description: How far it pushes elements beyond their limits, or further than the base case does.
        deenergized_buses:
          type:
          - array
          - 'null'
          description: The buses that lose their supply.
          items:
            type: string
        violations:
          type:
          - array
          - 'null'
          description: '`base_value` is the base case''s, against the same limit. It is `new` if that keeps the limit.'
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from where this row began, added up.
        max_unbalance_percent:
          type:
          - number
          - 'null'
        vm_neutral_max_kv:
          type:
          - number
          - 'null'
      required:
      - id
    Result:
      anyOf:
      - $ref: '#/components/schemas/FlowResult'
      - $ref: '#/components/schemas/PhasorsResult'
      - $ref: '#/components/schemas/PerUnitResult'
      - $ref: '#/components/schemas/MatricesResult'
      - $ref: '#/components/schemas/ShortCircuitResult'
      - $ref: '#/components/schemas/OptimalFlowResult'
      - $ref: '#/components/schemas/TransferFlowResult'
      - $ref: '#/components/schemas/SensitivitiesResult'
      - $ref: '#/components/schemas/LoadabilityResult'
      - $ref: '#/components/schemas/HostingCapacityResult'
      - $ref: '#/components/schemas/StateEstimationResult'
      - $ref: '#/components/schemas/TimeSeriesResult'
      - $ref: '#/components/schemas/ContingencyResult'
      - type: object
        title: ResultByColumns
        description: Each table is an object of lists.
    Resupply:
      type: object
      properties:
        max_closings:
          type:
          - integer
          - 'null'
          description: 'How many may be closed. Default: 1.'
          minimum: 1
          maximum: 4
        radial:
          type:
          - boolean
          - 'null'
          description: 'Whether each closing must join two parts that are not yet connected. Default: true.'
        candidates:
          anyOf:
          - $ref: '#/components/schemas/Candidates'
          - type: 'null'
      additionalProperties: false
    ScanRow:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          description: 'The tag: the id of one of the network''s `measurements`.'
        value:
          description: A number in the tag's own unit, or a flag such as `open`. Anything else is a lost reading.
        quality:
          description: The reading is used if this is empty, `good`, `ok`, `valid`, true, 1, or 192 to 219.
        time:
          description: 'When it was read: a date with a time, or Unix seconds or milliseconds.'
        std_dev:
          description: Replaces the measurement's own.
        in_service:
          type:
          - boolean
          - 'null'
          description: Replaces the measurement's own.
      required:
      - id
      additionalProperties: false
    SecuredOutage:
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
      required:
      - id
      additionalProperties: false
    SecuredSingleOutages:
      type: object
      properties:
        tables:
          type:
          - array
          - 'null'
          description: The tables (lines, transformers and branches if not given).
          items:
            type: string
            enum:
            - lines
            - transformers
            - transformers3w
            - branches
        areas:
          type:
          - array
          - 'null'
          description: Only the buses in these areas, and what is connected to one of them.
          items:
            type:
            - string
            - integer
        min_kv:
          type:
          - number
          - 'null'
          description: Only the buses of at least this `vn_kv`, and what is connected to one of them.
          minimum: 0
      additionalProperties: false
    SecurityStep:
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from where this row began, added up.
        max_unbalance_percent:
          type:
          - number
          - 'null'
        vm_neutral_max_kv:
          type:
          - number
          - 'null'
        deenergized_bus_count:
          type:
          - integer
          - 'null'
        violation_count:
          type:
          - integer
          - 'null'
        failed_count:
          type:
          - integer
          - 'null'
          description: Outages without a solution.
        insecure_count:
          type:
          - integer
          - 'null'
          description: Outages that fail, cut off a load or machine, or bring or worsen a violation.
        unremedied_count:
          type:
          - integer
          - 'null'
          description: Insecure outages without a `remedy`.
        worst_outage:
          type:
          - string
          - 'null'
          description: Null if all outages are secure.
      required:
      - id
    SendingSide:
      type: object
      properties:
        areas:
          type:
          - array
          - 'null'
          description: Ids of areas.
          items:
            type:
            - string
            - integer
        zones:
          type:
          - array
          - 'null'
          description: Ids of zones.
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
        sources:
          type:
          - array
          - 'null'
          description: Ids of sources.
          items:
            type:
            - string
            - integer
      additionalProperties: false
    SensitivitiesJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - sensitivities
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/SensitivitiesResult'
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
    SensitivitiesOptions:
      type: object
      properties:
        method:
          type:
          - string
          - 'null'
          description: 'The flow: `load_flow`''s or `dc_flow`''s. Default: ac.'
          enum:
          - ac
          - dc
          - null
        injections:
          type:
          - array
          - 'null'
          description: The buses where power is put in. This or `outages` is needed.
          items:
            type:
            - string
            - integer
          minItems: 1
        withdrawal_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus that takes the same MW out (the slack if not given).
        monitored:
          anyOf:
          - $ref: '#/components/schemas/Monitored'
          - type: 'null'
        outages:
          type:
          - array
          - 'null'
          description: 'DC: each of one element.'
          items:
            $ref: '#/components/schemas/SingleOutage'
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - flow_factors
            - voltage_factors
            - loss_factors
            - outages
            - outage_factors
      additionalProperties: false
    SensitivitiesRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - sensitivities
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/SensitivitiesOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    SensitivitiesResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/SensitivitiesSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        flow_factors:
          type:
          - array
          - 'null'
          description: The change of the flow into the from or hv end.
          items:
            $ref: '#/components/schemas/FlowFactor'
        voltage_factors:
          type:
          - array
          - 'null'
          description: The change of a bus's voltage.
          items:
            $ref: '#/components/schemas/VoltageFactor'
        loss_factors:
          type:
          - array
          - 'null'
          description: The change of the losses.
          items:
            $ref: '#/components/schemas/LossFactor'
        outages:
          type:
          - array
          - 'null'
          description: One outage.
          items:
            $ref: '#/components/schemas/FactorOutage'
        outage_factors:
          type:
          - array
          - 'null'
          description: The change of flow per MW that the lost element carried.
          items:
            $ref: '#/components/schemas/OutageFactor'
      required:
      - summary
      - warnings
    SensitivitiesSummary:
      type: object
      properties:
        method:
          type:
          - string
          - 'null'
        injection_count:
          type:
          - integer
          - 'null'
        outage_count:
          type:
          - integer
          - 'null'
        p_loss_mw:
          type:
          - number
          - 'null'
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
    Shifters:
      type: object
      properties:
        transformers:
          type:
          - array
          - 'null'
          description: Ids of transformers.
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
          description: Where to put it (every bus, unless there are `line_faults`).
          items:
            type:
            - string
            - integer
          minItems: 1
        line_faults:
          type:
          - array
          - 'null'
          description: Faults along lines; their rows follow those of the buses.
          items:
            $ref: '#/components/schemas/LineFault'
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
        breaking_time_s:
          type:
          - number
          - 'null'
          description: '`iec60909`: when the contacts part; adds `ib_ka` and `idc_ka`.'
          minimum: 0.02
        unbalanced:
          type:
          - boolean
          - 'null'
          description: 'Calculate by phase, on the network of the unbalanced flow with its neutrals. Default: false.'
        phases:
          type:
          - array
          - 'null'
          description: '`unbalanced`: the only phases to put the fault on (each is tried if not given).'
          items:
            type: string
            enum:
            - a
            - b
            - c
          minItems: 1
          maxItems: 3
        fault_to:
          type:
          - string
          - 'null'
          description: '`unbalanced`: where the fault leads (to the neutral if not given).'
          enum:
          - neutral
          - earth
          - null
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/ShortCircuitOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    ShortCircuitResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/ShortCircuitSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        faults:
          type:
          - array
          - 'null'
          description: One fault. The tables come with `details`.
          items:
            $ref: '#/components/schemas/Fault'
      required:
      - summary
      - warnings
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
        step:
          type:
          - number
          - 'null'
          description: 'How many times its powers count. Default: 1.'
          minimum: 0
        step_min:
          type:
          - number
          - 'null'
          description: 'Lowest step. Default: 0.'
          minimum: 0
        step_max:
          type:
          - number
          - 'null'
          description: Highest step.
          minimum: 0
        q_mvar_steps:
          type:
          - array
          - 'null'
          description: 'Instead of `q_mvar`: the total at step 0, 1 and so on.'
          items:
            type: number
          minItems: 1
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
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
        step:
          type:
          - number
          - 'null'
          description: How many times its powers count.
          minimum: 0
        step_min:
          type:
          - number
          - 'null'
          description: Lowest step.
          minimum: 0
        step_max:
          type:
          - number
          - 'null'
          description: Highest step.
          minimum: 0
        q_mvar_steps:
          type:
          - array
          - 'null'
          description: 'Instead of `q_mvar`: the total at step 0, 1 and so on.'
          items:
            type: number
          minItems: 1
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    SingleOutage:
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
        branches:
          type:
          - array
          - 'null'
          description: Ids of branches.
          items:
            type:
            - string
            - integer
      required:
      - id
      additionalProperties: false
    SingleOutages:
      type: object
      properties:
        tables:
          type:
          - array
          - 'null'
          description: The tables (lines, transformers and branches if not given).
          items:
            type: string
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
            - transformers1p
            - branches
            - switches
            - dc_links
        areas:
          type:
          - array
          - 'null'
          description: Only the buses in these areas, and what is connected to one of them.
          items:
            type:
            - string
            - integer
        min_kv:
          type:
          - number
          - 'null'
          description: Only the buses of at least this `vn_kv`, and what is connected to one of them.
          minimum: 0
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
        sk_min_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power for minimum currents.
        rx:
          type:
          - number
          - 'null'
          description: 'R/X. Default: 0.1.'
        x0_x:
          type:
          - number
          - 'null'
          description: 'X0/X. Default: 1.'
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0 (as `rx` if not given).
        rx_min:
          type:
          - number
          - 'null'
          description: '`rx` for minimum currents, where it differs.'
        x0_x_min:
          type:
          - number
          - 'null'
          description: '`x0_x` for minimum currents, where it differs.'
        r0_x0_min:
          type:
          - number
          - 'null'
          description: '`r0_x0` for minimum currents, where it differs.'
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `sk_mva`.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `sk_mva`.
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given).
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given).
        behind_impedance:
          type:
          - boolean
          - 'null'
          description: 'In a flow, the voltage stands behind the impedance instead of at the bus. Default: false.'
        p_mw:
          type:
          - number
          - 'null'
          description: 'Its schedule in a distributed slack. Default: 0.'
        participation:
          type:
          - number
          - 'null'
          description: Its weight in a distributed slack (1 for a source or slack, else 0).
          minimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The least active power as a slack, in a distributed slack and in `optimal_flow`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The most active power as a slack, in a distributed slack and in `optimal_flow`.
        cost_fixed_per_h:
          type:
          - number
          - 'null'
          description: 'The cost of running. Default: 0.'
        cost_per_mwh:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P. Default: 0.'
        cost_per_mw2h:
          type:
          - number
          - 'null'
          description: 'The cost that goes with P². Default: 0.'
        cost_points:
          type:
          - array
          - 'null'
          description: 'Instead of those three: by rising power; the end pieces go on.'
          items:
            $ref: '#/components/schemas/CostPoint'
        cost_up_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW more.'
        cost_down_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW less. A refund is negative.'
        q_min_mvar:
          type:
          - number
          - 'null'
          description: '`optimal_flow`: lower reactive limit.'
        q_max_mvar:
          type:
          - number
          - 'null'
          description: '`optimal_flow`: upper reactive limit.'
        hold_voltage:
          type:
          - boolean
          - 'null'
          description: '`optimal_flow`: whether its voltage stays at the set point. Default: true.'
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - bus
      - id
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
        sk_min_mva:
          type:
          - number
          - 'null'
          description: Short-circuit power for minimum currents.
        rx:
          type:
          - number
          - 'null'
          description: R/X.
        x0_x:
          type:
          - number
          - 'null'
          description: X0/X.
        r0_x0:
          type:
          - number
          - 'null'
          description: R0/X0 (as `rx` if not given).
        rx_min:
          type:
          - number
          - 'null'
          description: '`rx` for minimum currents, where it differs.'
        x0_x_min:
          type:
          - number
          - 'null'
          description: '`x0_x` for minimum currents, where it differs.'
        r0_x0_min:
          type:
          - number
          - 'null'
          description: '`r0_x0` for minimum currents, where it differs.'
        r_ohm:
          type:
          - number
          - 'null'
          description: Resistance, instead of `sk_mva`.
        x_ohm:
          type:
          - number
          - 'null'
          description: Reactance, instead of `sk_mva`.
        r0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given).
        x0_ohm:
          type:
          - number
          - 'null'
          description: Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given).
        behind_impedance:
          type:
          - boolean
          - 'null'
          description: In a flow, the voltage stands behind the impedance instead of at the bus.
        p_mw:
          type:
          - number
          - 'null'
          description: Its schedule in a distributed slack.
        participation:
          type:
          - number
          - 'null'
          description: Its weight in a distributed slack (1 for a source or slack, else 0).
          minimum: 0
        p_min_mw:
          type:
          - number
          - 'null'
          description: The least active power as a slack, in a distributed slack and in `optimal_flow`.
        p_max_mw:
          type:
          - number
          - 'null'
          description: The most active power as a slack, in a distributed slack and in `optimal_flow`.
        cost_fixed_per_h:
          type:
          - number
          - 'null'
          description: The cost of running.
        cost_per_mwh:
          type:
          - number
          - 'null'
          description: The cost that goes with P.
        cost_per_mw2h:
          type:
          - number
          - 'null'
          description: The cost that goes with P².
        cost_points:
          type:
          - array
          - 'null'
          description: 'Instead of those three: by rising power; the end pieces go on.'
          items:
            $ref: '#/components/schemas/CostPoint'
        cost_up_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW more.'
        cost_down_per_mwh:
          type:
          - number
          - 'null'
          description: 'In a redispatch: the price of each MW less. A refund is negative.'
        q_min_mvar:
          type:
          - number
          - 'null'
          description: '`optimal_flow`: lower reactive limit.'
        q_max_mvar:
          type:
          - number
          - 'null'
          description: '`optimal_flow`: upper reactive limit.'
        hold_voltage:
          type:
          - boolean
          - 'null'
          description: '`optimal_flow`: whether its voltage stays at the set point.'
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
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
          description: The phases that it touches, and `n` for the neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 1
          maxItems: 4
        earth:
          type:
          - boolean
          - 'null'
          description: Whether it touches earth (if not given, only a fault on one conductor does).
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
    StateEstimationJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - state_estimation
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/StateEstimationResult'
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
    StateEstimationOptions:
      type: object
      properties:
        tolerance_pu:
          type:
          - number
          - 'null'
          description: 'The largest change of a voltage at which to stop. Default: 1e-08.'
          exclusiveMinimum: 0
          maximum: 1
        max_iterations:
          type:
          - integer
          - 'null'
          description: 'The limit of iterations. Default: 50.'
          minimum: 1
          maximum: 1000000000
        pseudo_std_percent:
          type:
          - number
          - 'null'
          description: Take schedules as readings, with this share of their apparent power as `std_dev`.
          exclusiveMinimum: 0
        confidence_percent:
          type:
          - number
          - 'null'
          description: 'Of the chi-square test. Default: 99.'
          exclusiveMinimum: 0
          maximum: 99.999999
        remove_bad_data:
          type:
          - boolean
          - 'null'
          description: 'While the test fails, remove the reading with the largest normalized residual. Default: false.'
        max_normalized_residual:
          type:
          - number
          - 'null'
          description: 'No reading with a smaller one is removed. Default: 3.'
          exclusiveMinimum: 0
        unbalanced:
          type:
          - boolean
          - 'null'
          description: 'Estimate by phase, on the network of the unbalanced flow with its neutrals. Default: false.'
        max_reading_age_s:
          type:
          - number
          - 'null'
          description: A reading of the `scan` whose `time` is further behind the newest is lost.
          minimum: 0
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
            - violations
            - areas
            - zones
            - voltage_levels
            - measurements
            - suspect_switches
      additionalProperties: false
    StateEstimationRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - state_estimation
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/StateEstimationOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    StateEstimationResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/EstimateSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
        buses:
          type:
          - array
          - 'null'
          description: Voltage and net injection. In an unbalanced flow `vm_pu` and `va_deg` are the positive sequence.
          items:
            $ref: '#/components/schemas/BusEstimate'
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/Transformer1pFlow'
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
        dc_links:
          type:
          - array
          - 'null'
          description: Flow into the link at each end.
          items:
            $ref: '#/components/schemas/DcLinkFlow'
        controls:
          type:
          - array
          - 'null'
          description: Where each control ended, and what it reads.
          items:
            $ref: '#/components/schemas/ControlState'
        interfaces:
          type:
          - array
          - 'null'
          description: The flow across each interface.
          items:
            $ref: '#/components/schemas/InterfaceFlow'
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
        measurements:
          type:
          - array
          - 'null'
          description: What the estimate makes of each reading, in the reading's unit.
          items:
            $ref: '#/components/schemas/MeasurementEstimate'
        suspect_switches:
          type:
          - array
          - 'null'
          description: A switch or an element's end in whose other state all readings pass the test. `objective` is J in that
            state.
          items:
            $ref: '#/components/schemas/SuspectSwitch'
      required:
      - summary
      - warnings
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
    StateFlowsOptions:
      type: object
      properties:
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/StateFlowsOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from where this row began, added up.
        max_unbalance_percent:
          type:
          - number
          - 'null'
        vm_neutral_max_kv:
          type:
          - number
          - 'null'
        objective:
          type:
          - number
          - 'null'
          description: J, the sum of the squares of residual over `std_dev`.
        bad_data:
          type:
          - boolean
          - 'null'
          description: Whether J is above the chi-square limit.
        removed_count:
          type:
          - integer
          - 'null'
        suspect_switch_count:
          type:
          - integer
          - 'null'
        unobservable_bus_count:
          type:
          - integer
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
        file_name:
          type: string
          description: If one was given when it was stored.
        alias:
          type:
          - string
          - 'null'
          description: Until it moves to another network.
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
        file_name:
          type: string
          description: If one was given when it was stored.
        alias:
          type:
          - string
          - 'null'
          description: Until it moves to another network.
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
    SuspectSwitch:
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
          description: The flag, such as `closed` or `from_closed`.
        objective:
          type:
          - number
          - 'null'
      required:
      - id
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
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - from_bus
      - id
      - to_bus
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
        i_neutral_from_ka:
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
      required:
      - id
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
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Rating'
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
      additionalProperties: false
    TapRow:
      type: object
      properties:
        tap_pos:
          type: number
          description: The position.
        ratio:
          type:
          - number
          - 'null'
          description: 'Scales the tapped winding''s voltage. Default: 1.'
          exclusiveMinimum: 0
        shift_deg:
          type:
          - number
          - 'null'
          description: 'Advances the tapped winding''s voltage. Default: 0.'
        r_factor:
          type:
          - number
          - 'null'
          description: 'Scales its resistance. Default: 1.'
          minimum: 0
        x_factor:
          type:
          - number
          - 'null'
          description: 'Scales its reactance. Default: 1.'
          exclusiveMinimum: 0
        pair_r_factors:
          type:
          - array
          - 'null'
          description: 'Three windings only: scale the resistances hv–mv, hv–lv and mv–lv.'
          items:
            type: number
            minimum: 0
          minItems: 3
          maxItems: 3
        pair_x_factors:
          type:
          - array
          - 'null'
          description: 'Three windings only: scale the reactances hv–mv, hv–lv and mv–lv.'
          items:
            type: number
            exclusiveMinimum: 0
          minItems: 3
          maxItems: 3
      required:
      - tap_pos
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
          - state_estimation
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        distributed_slack:
          type:
          - boolean
          - 'null'
          description: 'Share each island''s slack among its machines, by `participation`. Default: false.'
        keep_islands:
          type:
          - boolean
          - 'null'
          description: 'An island without a source or slack lives on if it has a PV generator. Default: false.'
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
        pseudo_std_percent:
          type:
          - number
          - 'null'
          description: Take schedules as readings, with this share of their apparent power as `std_dev`.
          exclusiveMinimum: 0
        confidence_percent:
          type:
          - number
          - 'null'
          description: 'Of the chi-square test. Default: 99.'
          exclusiveMinimum: 0
          maximum: 99.999999
        remove_bad_data:
          type:
          - boolean
          - 'null'
          description: 'While the test fails, remove the reading with the largest normalized residual. Default: false.'
        max_normalized_residual:
          type:
          - number
          - 'null'
          description: 'No reading with a smaller one is removed. Default: 3.'
          exclusiveMinimum: 0
        unbalanced:
          type:
          - boolean
          - 'null'
          description: 'Estimate by phase, on the network of the unbalanced flow with its neutrals. Default: false.'
        max_reading_age_s:
          type:
          - number
          - 'null'
          description: A reading of the `scan` whose `time` is further behind the newest is lost.
          minimum: 0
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
        step_s:
          type:
          - number
          - 'null'
          description: How long each step lasts (if not given, from labels that are dates with a time).
          exclusiveMinimum: 0
        step_lengths_s:
          type:
          - array
          - 'null'
          description: 'Instead of `step_s`: how long each single step lasts.'
          items:
            type: number
            exclusiveMinimum: 0
          minItems: 1
        apply_storage:
          type:
          - boolean
          - 'null'
          description: 'Follow the charge of each storage, and keep it within its limits and its band. Default: false.'
        profiles:
          type:
          - array
          - 'null'
          description: What changes. Without it, the network's own series is run.
          items:
            $ref: '#/components/schemas/Profile'
        network_series:
          type:
          - string
          - 'null'
          description: The name of the network's own series to run (its first, if there are no `profiles`).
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
            - extremes
            - energies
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/TimeSeriesOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    TimeSeriesResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/TimeSeriesSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
          description: One field of one element at every time step or outage; null where that failed.
          items:
            $ref: '#/components/schemas/Series'
        extremes:
          type:
          - array
          - 'null'
          description: The range of a bus's voltage or a rated element's loading, and its time beyond a limit.
          items:
            $ref: '#/components/schemas/Extreme'
        energies:
          type:
          - array
          - 'null'
          description: What a generator or a storage did over all steps.
          items:
            $ref: '#/components/schemas/Energy'
      required:
      - summary
      - warnings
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
        control_moves:
          type:
          - number
          - 'null'
          description: Of all the steps together.
        failed_count:
          type:
          - integer
          - 'null'
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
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
        duration_h:
          type:
          - number
          - 'null'
        violation_h:
          type:
          - number
          - 'null'
        e_loss_mwh:
          type:
          - number
          - 'null'
        e_load_mwh:
          type:
          - number
          - 'null'
        e_generation_mwh:
          type:
          - number
          - 'null'
        e_delivered_mwh:
          type:
          - number
          - 'null'
        e_curtailed_mwh:
          type:
          - number
          - 'null'
        e_charged_mwh:
          type:
          - number
          - 'null'
        e_discharged_mwh:
          type:
          - number
          - 'null'
        e_import_mwh:
          type:
          - number
          - 'null'
        e_export_mwh:
          type:
          - number
          - 'null'
    TransferCapabilityJob:
      type: object
      properties:
        id:
          type: string
        calculation:
          type: string
          enum:
          - transfer_capability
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
        error:
          $ref: '#/components/schemas/JobError'
        result:
          $ref: '#/components/schemas/TransferFlowResult'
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
    TransferCapabilityOptions:
      type: object
      properties:
        sending:
          $ref: '#/components/schemas/SendingSide'
        receiving:
          $ref: '#/components/schemas/ReceivingSide'
        shift_key:
          type:
          - string
          - 'null'
          description: 'How each side''s machines share the transfer. Default: headroom.'
          enum:
          - headroom
          - participation
          - null
        outages:
          type:
          - array
          - 'null'
          description: The outages to be secure against (each line, transformer and branch alone if not given).
          items:
            $ref: '#/components/schemas/SecuredOutage'
        outage_list:
          type:
          - string
          - 'null'
          description: The text of a MATPOWER contab or a PSS/E .con file. It may come as a file of this name.
        single_outages:
          anyOf:
          - $ref: '#/components/schemas/SecuredSingleOutages'
          - type: 'null'
        outage_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` allowed after an outage. Default: 100.'
          exclusiveMinimum: 0
        outage_rating:
          type:
          - string
          - 'null'
          description: The class of `ratings` after an outage. A terminal without it keeps its limit.
        outage_duration_s:
          type:
          - number
          - 'null'
          description: 'Instead of `outage_rating`: the shortest class that may be used this long.'
          minimum: 0
        min_factor:
          type:
          - number
          - 'null'
          description: 'A flow that grows by less than this per MW of the transfer is no limit. Default: 0.001.'
          minimum: 0
        max_limits:
          type:
          - integer
          - 'null'
          description: 'The most rows of `limits`. Default: 10.'
          minimum: 0
          maximum: 1000000000
        rating:
          type:
          - string
          - 'null'
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
            - violations
            - areas
            - zones
            - voltage_levels
            - limits
            - moves
      required:
      - receiving
      - sending
      additionalProperties: false
    TransferCapabilityRequest:
      type: object
      properties:
        calculation:
          type: string
          description: What to calculate.
          enum:
          - transfer_capability
        network:
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        network_id:
          type:
          - string
          - 'null'
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/TransferCapabilityOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
      required:
      - calculation
      additionalProperties: false
    TransferFlowResult:
      type: object
      properties:
        summary:
          $ref: '#/components/schemas/TransferFlowSummary'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Notice'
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Flow into the element at each end.
          items:
            $ref: '#/components/schemas/Transformer1pFlow'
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
        dc_links:
          type:
          - array
          - 'null'
          description: Flow into the link at each end.
          items:
            $ref: '#/components/schemas/DcLinkFlow'
        controls:
          type:
          - array
          - 'null'
          description: Where each control ended, and what it reads.
          items:
            $ref: '#/components/schemas/ControlState'
        interfaces:
          type:
          - array
          - 'null'
          description: The flow across each interface.
          items:
            $ref: '#/components/schemas/InterfaceFlow'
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
        limits:
          type:
          - array
          - 'null'
          description: The first limit that an element or an interface reaches as the transfer grows.
          items:
            $ref: '#/components/schemas/TransferLimit'
        moves:
          type:
          - array
          - 'null'
          description: A set point that has changed.
          items:
            $ref: '#/components/schemas/Move'
      required:
      - summary
      - warnings
    TransferFlowSummary:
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
        control_moves:
          type:
          - number
          - 'null'
          description: How far the steps of the controls ended from their start, added up.
        unchecked_bus_count:
          type:
          - integer
          - 'null'
          description: Buses in service that lack a voltage limit; in a DC flow, all.
        unchecked_branch_count:
          type:
          - integer
          - 'null'
          description: Lines and branches in service without a rating.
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
        vm_neutral_max_kv:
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
        transfer_mw:
          type:
          - number
          - 'null'
          description: The capability, on top of the schedule.
        end:
          type:
          - string
          - 'null'
          description: '`limit`, or `headroom` if one side runs out first.'
        move_count:
          type:
          - integer
          - 'null'
        skipped_outage_count:
          type:
          - integer
          - 'null'
    TransferLimit:
      type: object
      properties:
        id:
          type: string
        table:
          type:
          - string
          - 'null'
        limit:
          type:
          - string
          - 'null'
          description: rating, p_min_mw or p_max_mw.
        outage:
          type:
          - string
          - 'null'
          description: Null in the base case.
        p_mw_per_mw:
          type:
          - number
          - 'null'
          description: How its flow grows with the transfer there, at the `from` or `hv` end.
        transfer_mw:
          type:
          - number
          - 'null'
      required:
      - id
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
          type:
          - number
          - 'null'
          description: Rated voltage of the HV winding. Required unless the type has it.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
        vn_lv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the LV winding. Required unless the type has it.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/TransformerRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
          description: Rated power. Required unless the type has it.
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
          description: 'The magnetizing branch in the middle, half at each end, or across one winding. Default: t.'
          enum:
          - t
          - pi
          - hv
          - lv
          - null
        tap2_side:
          type:
          - string
          - 'null'
          description: 'The winding with a second tap changer. Default: hv.'
          enum:
          - hv
          - lv
          - null
        tap2_percent:
          type:
          - number
          - 'null'
          description: 'That changer''s present effect on the winding''s rated voltage. Default: 0.'
          exclusiveMinimum: -100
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
        ukr0_percent:
          type:
          - number
          - 'null'
          description: Its resistive part (R/X as in the positive sequence if not given).
        z0_hv_percent:
          type:
          - number
          - 'null'
          description: 'The share of the zero-sequence impedance on the HV side of the T. Default: 50.'
        parallel:
          type:
          - integer
          - 'null'
          description: 'How many identical ones run side by side. Default: 1.'
          minimum: 1
          maximum: 1000000
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - hv_bus
      - id
      - lv_bus
    Transformer1p:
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
        hv_phases:
          type: array
          description: Where the HV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_hv_kv:
          type: number
          description: Rated voltage across the HV winding.
          exclusiveMinimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
        mv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the MV winding.
        mv_phases:
          type:
          - array
          - 'null'
          description: Where the MV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_mv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage across the MV winding.
          exclusiveMinimum: 0
        mv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the MV winding is connected. Default: true.'
        lv_bus:
          type:
          - string
          - integer
          description: The bus of the LV winding.
        lv_phases:
          type: array
          description: Where the LV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_lv_kv:
          type: number
          description: Rated voltage across the LV winding.
          exclusiveMinimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the LV winding is connected. Default: true.'
        sn_mva:
          type: number
          description: Rated power.
          exclusiveMinimum: 0
        uk_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage, with two windings.
          exclusiveMinimum: 0
        pk_kw:
          type:
          - number
          - 'null'
          description: 'Load loss, with two windings. Default: 0.'
          minimum: 0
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
          description: 'Load loss of the pair. Default: 0.'
          minimum: 0
        pk_hv_lv_kw:
          type:
          - number
          - 'null'
          description: 'Load loss of the pair. Default: 0.'
          minimum: 0
        pk_mv_lv_kw:
          type:
          - number
          - 'null'
          description: 'Load loss of the pair. Default: 0.'
          minimum: 0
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
        magnetizing:
          type:
          - string
          - 'null'
          description: 'The winding that the magnetizing branch lies across. Default: hv.'
          enum:
          - hv
          - mv
          - lv
          - null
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
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - hv_bus
      - hv_phases
      - id
      - lv_bus
      - lv_phases
      - sn_mva
      - vn_hv_kv
      - vn_lv_kv
    Transformer1pDuringFault:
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
        i_neutral_hv_ka:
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
      required:
      - id
    Transformer1pFlow:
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
    Transformer1pUpdate:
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
        hv_phases:
          type:
          - array
          - 'null'
          description: Where the HV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_hv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage across the HV winding.
          exclusiveMinimum: 0
        hv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the HV winding is connected.
        mv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the MV winding.
        mv_phases:
          type:
          - array
          - 'null'
          description: Where the MV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_mv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage across the MV winding.
          exclusiveMinimum: 0
        mv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the MV winding is connected.
        lv_bus:
          type:
          - string
          - integer
          - 'null'
          description: The bus of the LV winding.
        lv_phases:
          type:
          - array
          - 'null'
          description: Where the LV winding starts and ends; `n` is the bus's neutral.
          items:
            type: string
            enum:
            - a
            - b
            - c
            - n
          minItems: 2
          maxItems: 2
        vn_lv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage across the LV winding.
          exclusiveMinimum: 0
        lv_closed:
          type:
          - boolean
          - 'null'
          description: Whether the LV winding is connected.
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
          description: Short-circuit voltage, with two windings.
          exclusiveMinimum: 0
        pk_kw:
          type:
          - number
          - 'null'
          description: Load loss, with two windings.
          minimum: 0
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
          description: Load loss of the pair.
          minimum: 0
        pk_hv_lv_kw:
          type:
          - number
          - 'null'
          description: Load loss of the pair.
          minimum: 0
        pk_mv_lv_kw:
          type:
          - number
          - 'null'
          description: Load loss of the pair.
          minimum: 0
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
        magnetizing:
          type:
          - string
          - 'null'
          description: The winding that the magnetizing branch lies across.
          enum:
          - hv
          - mv
          - lv
          - null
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
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        max_loading_percent:
          type:
          - number
          - 'null'
          description: The `loading_percent` above which it is overloaded.
          exclusiveMinimum: 0
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
      required:
      - id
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
          type:
          - number
          - 'null'
          description: Rated voltage of the HV winding. Required unless the type has it.
          exclusiveMinimum: 0
        rn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
        vn_mv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the MV winding. Required unless the type has it.
          exclusiveMinimum: 0
        rn_mv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the MV winding. Default: 0.'
        xn_mv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the MV winding. Default: 0.'
        mv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the MV winding is connected. Default: true.'
        vn_lv_kv:
          type:
          - number
          - 'null'
          description: Rated voltage of the LV winding. Required unless the type has it.
          exclusiveMinimum: 0
        rn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Transformer3wRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
          description: Rated power of the winding. Required unless the type has it.
          exclusiveMinimum: 0
        sn_mv_mva:
          type:
          - number
          - 'null'
          description: Rated power of the winding. Required unless the type has it.
          exclusiveMinimum: 0
        sn_lv_mva:
          type:
          - number
          - 'null'
          description: Rated power of the winding. Required unless the type has it.
          exclusiveMinimum: 0
        uk_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair. Required unless the type has it.
          exclusiveMinimum: 0
        uk_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair. Required unless the type has it.
          exclusiveMinimum: 0
        uk_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Short-circuit voltage of the pair. Required unless the type has it.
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
        uk0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        uk0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        ukr0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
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
        tap_at_star_point:
          type:
          - boolean
          - 'null'
          description: 'The taps sit at the star point, so the tapped arm keeps its ohms at its terminal. Default: false.'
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - hv_bus
      - id
      - lv_bus
      - mv_bus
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
        i_neutral_hv_ka:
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
      required:
      - id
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
    Transformer3wRating:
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
          type:
          - number
          - 'null'
          description: The current allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        side:
          type:
          - string
          - 'null'
          description: The terminal at which it holds. Without it, it holds at each terminal.
          enum:
          - hv
          - mv
          - lv
          - null
        duration_s:
          type:
          - number
          - 'null'
          description: How long the class may be used.
          exclusiveMinimum: 0
    Transformer3wType:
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
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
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
          description: 'Neutral earthing resistance of the MV winding. Default: 0.'
        xn_mv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the MV winding. Default: 0.'
        mv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the MV winding is connected. Default: true.'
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
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Transformer3wRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
        uk0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        uk0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        ukr0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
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
        tap_at_star_point:
          type:
          - boolean
          - 'null'
          description: 'The taps sit at the star point, so the tapped arm keeps its ohms at its terminal. Default: false.'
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
        type:
          type:
          - string
          - integer
          - 'null'
          description: The built-in type that gives the fields that this one lacks.
      required:
      - id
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
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the HV winding.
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
        xn_mv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the MV winding.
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
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the LV winding.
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/Transformer3wRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: The `loading_percent` above which it is overloaded.
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
        uk0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        uk0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Zero-sequence short-circuit voltage.
        ukr0_hv_mv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_hv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
        ukr0_mv_lv_percent:
          type:
          - number
          - 'null'
          description: Its resistive part.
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
        tap_at_star_point:
          type:
          - boolean
          - 'null'
          description: The taps sit at the star point, so the tapped arm keeps its ohms at its terminal.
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
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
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
        i_neutral_hv_ka:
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
      required:
      - id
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
    TransformerRating:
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
          type:
          - number
          - 'null'
          description: The current allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        max_mva:
          type:
          - number
          - 'null'
          description: The apparent power allowed at the terminal, per circuit.
          exclusiveMinimum: 0
        side:
          type:
          - string
          - 'null'
          description: The terminal at which it holds. Without it, it holds at each terminal.
          enum:
          - hv
          - lv
          - null
        duration_s:
          type:
          - number
          - 'null'
          description: How long the class may be used.
          exclusiveMinimum: 0
    TransformerType:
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
          description: 'Neutral earthing resistance of the HV winding. Default: 0.'
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the HV winding. Default: 0.'
        hv_closed:
          type:
          - boolean
          - 'null'
          description: 'Whether the HV winding is connected. Default: true.'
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
          description: 'Neutral earthing resistance of the LV winding. Default: 0.'
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: 'Neutral earthing reactance of the LV winding. Default: 0.'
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/TransformerRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: 'The `loading_percent` above which it is overloaded. Default: 100.'
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
          description: 'The side that `r_ohm` and `x_ohm` are on. Default: hv.'
          enum:
          - hv
          - lv
          - null
        magnetizing:
          type:
          - string
          - 'null'
          description: 'The magnetizing branch in the middle, half at each end, or across one winding. Default: t.'
          enum:
          - t
          - pi
          - hv
          - lv
          - null
        tap2_side:
          type:
          - string
          - 'null'
          description: 'The winding with a second tap changer. Default: hv.'
          enum:
          - hv
          - lv
          - null
        tap2_percent:
          type:
          - number
          - 'null'
          description: 'That changer''s present effect on the winding''s rated voltage. Default: 0.'
          exclusiveMinimum: -100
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
        ukr0_percent:
          type:
          - number
          - 'null'
          description: Its resistive part (R/X as in the positive sequence if not given).
        z0_hv_percent:
          type:
          - number
          - 'null'
          description: 'The share of the zero-sequence impedance on the HV side of the T. Default: 50.'
        parallel:
          type:
          - integer
          - 'null'
          description: 'How many identical ones run side by side. Default: 1.'
          minimum: 1
          maximum: 1000000
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: The built-in type that gives the fields that this one lacks.
      required:
      - id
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
        xn_hv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the HV winding.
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
        xn_lv_ohm:
          type:
          - number
          - 'null'
          description: Neutral earthing reactance of the LV winding.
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
        tap_step_deg:
          type:
          - number
          - 'null'
          description: A phase shifter's advance of the tapped winding per step.
        tap_table:
          type:
          - array
          - 'null'
          description: What each position does, instead of step sizes; linear between.
          items:
            $ref: '#/components/schemas/TapRow'
        tap_step_kv:
          type:
          - number
          - 'null'
          description: Change of the winding's rated voltage per step.
        ratings:
          type:
          - array
          - 'null'
          description: What it may carry, by class, terminal and ambient temperature.
          items:
            $ref: '#/components/schemas/TransformerRating'
        max_loading_percent:
          type:
          - number
          - 'null'
          description: The `loading_percent` above which it is overloaded.
          exclusiveMinimum: 0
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
        p0_zero_kw:
          type:
          - number
          - 'null'
          description: The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).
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
          description: The magnetizing branch in the middle, half at each end, or across one winding.
          enum:
          - t
          - pi
          - hv
          - lv
          - null
        tap2_side:
          type:
          - string
          - 'null'
          description: The winding with a second tap changer.
          enum:
          - hv
          - lv
          - null
        tap2_percent:
          type:
          - number
          - 'null'
          description: That changer's present effect on the winding's rated voltage.
          exclusiveMinimum: -100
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
        ukr0_percent:
          type:
          - number
          - 'null'
          description: Its resistive part (R/X as in the positive sequence if not given).
        z0_hv_percent:
          type:
          - number
          - 'null'
          description: The share of the zero-sequence impedance on the HV side of the T.
        parallel:
          type:
          - integer
          - 'null'
          description: How many identical ones run side by side.
          minimum: 1
          maximum: 1000000
        equipment:
          type:
          - string
          - integer
          - 'null'
          description: Rows of one table that share this name go out together in a list of single outages.
        meta:
          description: Your own data, kept and ignored.
        type:
          type:
          - string
          - integer
          - 'null'
          description: One of the network's `types`, or a built-in one; it gives the fields that the row lacks.
      required:
      - id
      additionalProperties: false
    Trigger:
      type: object
      properties:
        buses:
          type:
          - array
          - 'null'
          description: Ids of buses.
          items:
            type:
            - string
            - integer
        sources:
          type:
          - array
          - 'null'
          description: Ids of sources.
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
        loads:
          type:
          - array
          - 'null'
          description: Ids of loads.
          items:
            type:
            - string
            - integer
        motors:
          type:
          - array
          - 'null'
          description: Ids of motors.
          items:
            type:
            - string
            - integer
        shunts:
          type:
          - array
          - 'null'
          description: Ids of shunts.
          items:
            type:
            - string
            - integer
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
        transformers1p:
          type:
          - array
          - 'null'
          description: Ids of transformers1p.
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
        dc_links:
          type:
          - array
          - 'null'
          description: Ids of dc_links.
          items:
            type:
            - string
            - integer
      additionalProperties: false
    Types:
      type: object
      properties:
        generators:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/GeneratorType'
        motors:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/MotorType'
        lines:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/LineType'
        transformers:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TransformerType'
        transformers3w:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer3wType'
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
        name:
          type:
          - string
          - 'null'
        meta:
          description: As in the request.
        callback:
          type:
          - string
          - 'null'
          description: 'With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.'
        network_id:
          type:
          - string
          - 'null'
          description: The stored network, if it runs on one.
        from_job:
          type: string
          description: The job on whose solved network it runs, if there is one.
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
        stale_after_s:
          type: number
          description: As in the request.
        stale:
          type: boolean
          description: Whether it is older than its `stale_after_s`.
        age_s:
          type: number
          description: 'From /v1/latest only: the seconds since it was created.'
        changes:
          $ref: '#/components/schemas/Changes'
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
        apply_controls:
          type:
          - boolean
          - 'null'
          description: 'Let the network''s `controls` move taps and shunts. Default: false.'
        enforce_q_limits:
          type:
          - boolean
          - 'null'
          description: 'Hold generators within their reactive limits. Default: false.'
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
          description: 'The class of the elements'' `ratings` to use. Default: normal.'
        ambient_c:
          type:
          - number
          - 'null'
          description: Ambient temperature. Without it, each element's lowest rating of the class holds.
        default_vm_min_pu:
          type:
          - number
          - 'null'
          description: The lower voltage limit of buses that have none.
          minimum: 0
        default_vm_max_pu:
          type:
          - number
          - 'null'
          description: The upper voltage limit of buses that have none.
          exclusiveMinimum: 0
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
            - transformers1p
            - branches
            - switches
            - dc_links
            - controls
            - interfaces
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
          description: A stored network, by id or alias, instead of `network`.
        from_job:
          type:
          - string
          - 'null'
          description: A job, by id, instead of those two. This one runs on its solved network.
        options:
          anyOf:
          - $ref: '#/components/schemas/UnbalancedLoadFlowOptions'
          - type: 'null'
        additions:
          anyOf:
          - $ref: '#/components/schemas/Additions'
          - type: 'null'
        updates:
          anyOf:
          - $ref: '#/components/schemas/Updates'
          - type: 'null'
        scan:
          type:
          - array
          - 'null'
          description: Readings for a state estimation. They are applied after `updates`.
          items:
            $ref: '#/components/schemas/ScanRow'
        name:
          type:
          - string
          - 'null'
          description: Up to 200 characters. Jobs may share it; see /v1/latest.
        meta:
          description: Anything of yours, up to 16 kB. It comes back on the job.
        keep_last:
          type:
          - integer
          - 'null'
          description: When this job ends, only so many ended jobs of its name stay.
          minimum: 1
          maximum: 1000000
        callback_url:
          type:
          - string
          - 'null'
          description: The job is posted there when it ends, if the service allows that address.
        callback_on:
          type:
          - string
          - 'null'
          description: 'With `change`, a named job is posted only if its alarms or its success differ from the job before.
            Default: end.'
          enum:
          - end
          - change
          - null
        stale_after_s:
          type:
          - number
          - 'null'
          description: So long after its creation, /v1/latest refuses this job's result.
          exclusiveMinimum: 0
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
        transformers1p:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Transformer1pUpdate'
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
        dc_links:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/DcLinkUpdate'
        controls:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ControlUpdate'
        measurements:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/MeasurementUpdate'
        interfaces:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/InterfaceUpdate'
        areas:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/AreaUpdate'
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
          description: undervoltage, overvoltage, overload, unbalance, voltage_change, or q, p or angle with _above_max, _below_min.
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
    VoltWattPoint:
      type: object
      properties:
        vm_pu:
          type: number
          description: Voltage.
          minimum: 0
        p_mw:
          type: number
          description: The most active power produced there.
          minimum: 0
      required:
      - p_mw
      - vm_pu
    VoltageFactor:
      type: object
      properties:
        id:
          type: string
        bus:
          type:
          - string
          - 'null'
          description: Where the power is put in.
        vm_pu_per_mw:
          type:
          - number
          - 'null'
        vm_pu_per_mvar:
          type:
          - number
          - 'null'
        va_deg_per_mw:
          type:
          - number
          - 'null'
        va_deg_per_mvar:
          type:
          - number
          - 'null'
      required:
      - id
    WeakBus:
      type: object
      properties:
        id:
          type: string
        share:
          type:
          - number
          - 'null'
      required:
      - id
    Wire:
      type: object
      properties:
        phase:
          type: string
          description: Its phase. `earth` is earthed along the line, and so is `n` unless the geometry has `keep_neutral`.
          enum:
          - a
          - b
          - c
          - n
          - earth
        x_m:
          type: number
          description: Its place across the line.
          minimum: -10000.0
          maximum: 10000.0
        height_m:
          type: number
          description: Its height above the ground; negative if buried.
          minimum: -10000.0
          maximum: 10000.0
        radius_m:
          type:
          - number
          - 'null'
          description: The outer radius of its conductor.
          minimum: 1.0e-12
        gmr_m:
          type:
          - number
          - 'null'
          description: Its geometric mean radius (0.7788 of `radius_m` if not given).
          minimum: 1.0e-12
        r_ohm_per_km:
          type:
          - number
          - 'null'
          description: Its AC resistance (1.02 of `r_dc_ohm_per_km` if not given).
          minimum: 1.0e-10
        r_dc_ohm_per_km:
          type:
          - number
          - 'null'
          description: Its DC resistance.
          minimum: 1.0e-10
        cable:
          anyOf:
          - $ref: '#/components/schemas/Cable'
          - type: 'null'
      required:
      - height_m
      - phase
      - x_m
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
