version: "2"
run:
  build-tags:
    - browser
    - install
    - model
    - release
    - fuse
    - slurm
    - soak
    - sshd
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        - (*bufio.Writer).WriteString # Flush reports the error
    lll:
      line-length: 140
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Package store marks the coordinator's internals as deprecated for other programs only.
      - path: ^internal/cluster/(control|coordinator|launch)/|/studytest/|_test\.go$
        linters:
          - staticcheck
        text: "SA1019: .* is deprecated: This is internal to the coordinator"
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
