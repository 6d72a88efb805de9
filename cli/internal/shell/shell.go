// Package shell quotes words for a POSIX shell.
package shell

import (
	"regexp"
	"strings"
)

var plain = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Join returns a command line that a shell splits into exactly these words.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, w := range words {
		// A first word with = in it would be taken for an assignment.
		if quoted[i] = w; !plain.MatchString(w) || i == 0 && strings.Contains(w, "=") {
			quoted[i] = "'" + strings.ReplaceAll(w, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
