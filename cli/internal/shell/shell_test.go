package shell

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

func TestAShellGetsTheWordsBack(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no POSIX shell")
	}
	words := []string{"", "plain", "a b", "it's", `"q"`, "$HOME", "`id`", "a;b", "*", "~", "#", "line\nbreak", `back\slash`, "a+=1", "é"}
	out, err := exec.CommandContext(t.Context(), "sh", "-c", Join(append([]string{"printf", "%s|"}, words...)...)).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(out) != want {
		t.Errorf("got %q, %v; want %q", out, err, want)
	}
}
