version: "2"

run:
  timeout: 30m

linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - funlen
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilnesserr
    - nolintlint
    - predeclared
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    funlen:
      lines: 80
      statements: 50
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      forbid:
        - pattern: \.GetWorkflow(Execution)?History$
          msg: Temporal can fail a long poll of a running workflow's history; describe the workflow instead
    # There are four layers, and every import points down; docs/architecture.md draws them.
    #
    #   commands   cmd/rfstrack and its internal
    #   jobs       workflows, over activities, over internal/job/...
    #   sequences  internal/scoring and output, over pipeline, report and render, over export, health, hints and count
    #   bottom     dataset, over tracker and metrics; storage; and under all, the helpers directly in internal/
    #
    # internal/dev is for tests and benchmarks. Tests obey a rule unless it has "!$test".
    depguard:
      rules:
        below-cmd:
          files: ["$all", "!${base-path}/cmd/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/cmd, desc: the command is the top layer }
            - { pkg: github.com/spf13, desc: flags end in cmd/rfstrack }
        below-workflows:
          files: ["$all", "!${base-path}/cmd/**", "!${base-path}/workflows/**", "!${base-path}/internal/dev/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/workflows, desc: only the command starts workflows }
        below-activities:
          files:
            - "$all"
            - "!${base-path}/cmd/**"
            - "!${base-path}/workflows/**"
            - "!${base-path}/activities/**"
            - "!${base-path}/internal/dev/**"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/activities, desc: only workflows and the command use activities }
        below-jobs:
          files:
            - "$all"
            - "!${base-path}/cmd/**"
            - "!${base-path}/workflows/**"
            - "!${base-path}/activities/**"
            - "!${base-path}/internal/job/**"
            - "!${base-path}/internal/dev/**"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/internal/job, desc: the lower layers know nothing of jobs }
            - { pkg: go.temporal.io, desc: the lower layers know nothing of jobs }
        # A new package is in the bottom layer until it is listed here.
        bottom-layer:
          files:
            - "$all"
            - "!${base-path}/cmd/**"
            - "!${base-path}/workflows/**"
            - "!${base-path}/activities/**"
            - "!${base-path}/internal/{job,dev,output,scoring,pipeline,report,export,health,hints,count,render}/**"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/internal/scoring, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/pipeline, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/report, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/export, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/health, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/hints, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/output, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/count, desc: it lies above the bottom layer }
            - { pkg: github.com/rfstrack/rfstrack/internal/render, desc: it lies above the bottom layer }
        helpers:
          files: ["${base-path}/internal/**", "!${base-path}/internal/{job,dev,output,scoring,pipeline,report,export,health,hints,count,render}/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset, desc: a helper lies below the public packages }
            - { pkg: github.com/rfstrack/rfstrack/metrics, desc: a helper lies below the public packages }
            - { pkg: github.com/rfstrack/rfstrack/storage, desc: a helper lies below the public packages }
            - { pkg: github.com/rfstrack/rfstrack/tracker, desc: a helper lies below the public packages }
        dev-is-not-shipped:
          files: ["$all", "!${base-path}/internal/dev/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/internal/dev, desc: it is for tests and benchmarks }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/datatest, desc: it is for tests }
        no-store:
          files: ["${base-path}/tracker/**", "${base-path}/metrics/**", "${base-path}/dataset/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/storage, desc: dataset reads from an fs.FS and the others do no I/O }
        tracker:
          files: ["${base-path}/tracker/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - golang.org/x/sys/cpu
            - github.com/rfstrack/rfstrack/tracker
            - github.com/rfstrack/rfstrack/internal/assign
            - github.com/rfstrack/rfstrack/internal/branchless
            - github.com/rfstrack/rfstrack/internal/buffer
            - github.com/rfstrack/rfstrack/internal/linking
            - github.com/rfstrack/rfstrack/internal/geom
            - github.com/rfstrack/rfstrack/internal/plural
            - github.com/rfstrack/rfstrack/internal/spool
            - github.com/rfstrack/rfstrack/internal/suggest
        rfs:
          files:
            - "${base-path}/tracker/internal/**"
            - "!${base-path}/tracker/internal/model/**"
            - "!${base-path}/tracker/internal/offline/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/tracker/internal/model, desc: the recursion knows no model by name }
        tracker-internal:
          files:
            - "${base-path}/tracker/internal/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/tracker$, desc: the API lies above its parts }
            - { pkg: github.com/rfstrack/rfstrack/tracker/internal/offline, desc: only the API uses offline }
        # The layers of dataset, from the top. A new package is among the parsers until it is listed here.
        #
        #   the API
        #   discover, truth, stream
        #   sequence
        #   registry, classes
        #   format/..., over annotation, over format
        #   the parsers and checks
        formats:
          files:
            - "${base-path}/dataset/**"
            - "!${base-path}/dataset/internal/registry/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/format/, desc: only the registry names a format }
        dataset-internal:
          files:
            - "${base-path}/dataset/internal/**"
            - "!${base-path}/dataset/internal/datatest/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset$, desc: the API lies above its parts }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/discover, desc: only the API uses it }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/truth, desc: only the API uses it }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/stream, desc: only the API uses it }
        below-sequence:
          files:
            - "${base-path}/dataset/internal/**"
            - "!${base-path}/dataset/internal/{discover,truth,stream}/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/sequence, desc: only the steps after opening use it }
        below-registry:
          files:
            - "${base-path}/dataset/internal/**"
            - "!${base-path}/dataset/internal/{discover,truth,stream,sequence}/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/registry, desc: it lies above the formats }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/classes, desc: a format only translates }
        parsers:
          files:
            - "${base-path}/dataset/internal/**"
            - "!${base-path}/dataset/internal/{discover,truth,stream,sequence,registry,classes,format,annotation}/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/format, desc: parsers and checks know no format }
            - { pkg: github.com/rfstrack/rfstrack/dataset/internal/annotation, desc: parsers and checks know no format }
        metrics:
          files: ["${base-path}/metrics/**", "${base-path}/internal/geom/**", "${base-path}/internal/assign/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/rfstrack/rfstrack/internal/assign
            - github.com/rfstrack/rfstrack/internal/branchless
            - github.com/rfstrack/rfstrack/internal/buffer
            - github.com/rfstrack/rfstrack/internal/geom
        no-io:
          files: ["${base-path}/tracker/**", "${base-path}/metrics/**", "${base-path}/workflows/**", "!${base-path}/workflows/worker.go", "!$test"]
          list-mode: lax
          deny:
            - { pkg: os, desc: this package does no I/O }
            - { pkg: net, desc: this package does no I/O }
        storage:
          files: ["${base-path}/storage/**"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/minio/minio-go/v7
            - gopkg.in/ini.v1
            - github.com/rfstrack/rfstrack/storage
            - github.com/rfstrack/rfstrack/internal/dev/testenv
            - github.com/rfstrack/rfstrack/internal/parallel
        workflows:
          files: ["${base-path}/workflows/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - go.temporal.io/api
            - go.temporal.io/sdk
            - github.com/rfstrack/rfstrack/activities
            - github.com/rfstrack/rfstrack/internal/buildinfo
            - github.com/rfstrack/rfstrack/internal/job$
            - github.com/rfstrack/rfstrack/internal/job/history
            - github.com/rfstrack/rfstrack/storage
        only-embedded-has-the-server:
          files: ["$all", "!${base-path}/cmd/rfstrack/internal/embedded/**"]
          list-mode: lax
          deny:
            - { pkg: go.temporal.io/server, desc: the slim build must leave the server out }
        only-storage-speaks-s3:
          files: ["$all", "!${base-path}/storage/**", "!${base-path}/internal/dev/testenv/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/minio, desc: use package storage }
  exclusions:
    presets:
      - std-error-handling
    rules:
      - path: _test\.go
        linters: [forbidigo, funlen, gocognit]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/rfstrack/rfstrack]
