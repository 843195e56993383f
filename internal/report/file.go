package report

import (
	"bytes"
	"io"
	"os"
)

// WriteFile renders all of a value before it touches the file, so that an error
// leaves an older one whole. With an empty path it does nothing.
func WriteFile[T any](path string, value T, render func(io.Writer, T) error) error {
	if path == "" {
		return nil
	}
	var content bytes.Buffer
	if err := render(&content, value); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}
