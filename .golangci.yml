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
    # Imports run one way; docs/architecture.md draws it. Tests obey the same rules.
    depguard:
      rules:
        libraries:
          files: ["${base-path}/tracker/**", "${base-path}/metrics/**", "${base-path}/internal/geom/**", "${base-path}/internal/assign/**"]
          list-mode: lax
          deny:
            - { pkg: go.temporal.io, desc: the libraries must compile none of Temporal }
            - { pkg: github.com/minio, desc: the libraries do no I/O }
            - { pkg: github.com/rfstrack/rfstrack/storage, desc: the libraries do no I/O }
            - { pkg: github.com/rfstrack/rfstrack/activities, desc: imports run from jobs to libraries }
            - { pkg: github.com/rfstrack/rfstrack/workflows, desc: imports run from jobs to libraries }
        tracker:
          files: ["${base-path}/tracker/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - golang.org/x/sys/cpu
            - github.com/rfstrack/rfstrack/tracker
            - github.com/rfstrack/rfstrack/internal/assign
            - github.com/rfstrack/rfstrack/internal/buffer
            - github.com/rfstrack/rfstrack/internal/geom
            - github.com/rfstrack/rfstrack/internal/suggest
        metrics:
          files: ["${base-path}/metrics/**", "${base-path}/internal/geom/**", "${base-path}/internal/assign/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/rfstrack/rfstrack/internal/assign
            - github.com/rfstrack/rfstrack/internal/buffer
            - github.com/rfstrack/rfstrack/internal/geom
        no-io:
          files: ["${base-path}/tracker/**", "${base-path}/metrics/**", "${base-path}/workflows/**", "!${base-path}/workflows/worker.go", "!$test"]
          list-mode: lax
          deny:
            - { pkg: os, desc: this package does no I/O }
            - { pkg: net, desc: this package does no I/O }
        dataset:
          files: ["${base-path}/dataset/**"]
          list-mode: lax
          deny:
            - { pkg: go.temporal.io, desc: dataset knows nothing of jobs }
            - { pkg: github.com/rfstrack/rfstrack/activities, desc: dataset knows nothing of jobs }
            - { pkg: github.com/rfstrack/rfstrack/workflows, desc: dataset knows nothing of jobs }
            - { pkg: github.com/rfstrack/rfstrack/storage, desc: dataset reads from an fs.FS }
        storage:
          files: ["${base-path}/storage/**"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/minio/minio-go/v7
            - gopkg.in/ini.v1
            - github.com/rfstrack/rfstrack/storage
            - github.com/rfstrack/rfstrack/internal/dev/testenv
        workflows:
          files: ["${base-path}/workflows/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - go.temporal.io/api
            - go.temporal.io/sdk
            - github.com/rfstrack/rfstrack/activities
            - github.com/rfstrack/rfstrack/internal/buildinfo
            - github.com/rfstrack/rfstrack/internal/job/history
        activities:
          files: ["${base-path}/activities/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/workflows, desc: workflows call activities }
        only-embedded-has-the-server:
          files: ["$all", "!${base-path}/cmd/rfstrack/internal/embedded/**"]
          list-mode: lax
          deny:
            - { pkg: go.temporal.io/server, desc: the slim build must leave the server out }
        only-storage-speaks-s3:
          files: ["$all", "!${base-path}/storage/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/minio, desc: use package storage }
        only-cmd-has-flags:
          files: ["$all", "!${base-path}/cmd/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/spf13, desc: flags end in cmd/rfstrack }
        only-tests-use-testenv:
          files: ["$all", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/rfstrack/rfstrack/internal/dev/testenv, desc: it is for tests }
  exclusions:
    presets:
      - std-error-handling
    rules:
      - path: _test\.go
        linters: [funlen, gocognit]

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
