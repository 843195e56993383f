// Package historyfile reads recorded histories: Jepsen's EDN and text log, JSON, JSON Lines and CSV.
package historyfile

// The header of a saved history names its format and version.
const (
	FormatName = "flicker-history"
	Version    = 1
)
