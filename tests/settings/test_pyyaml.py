"""PyYAML's parser, loaded without the rest."""

import yaml

from robotd.settings.editor import reference_text
from robotd.settings.text import pyyaml


def test_it_gives_the_events_that_the_whole_library_gives():
    def seen(events):
        return [(repr(each), each.start_mark.index, each.end_mark.index) for each in events]

    text = reference_text() + "---\na: &x [1, {b: 'c'}]\nd: *x\n"
    assert seen(pyyaml.parse(text)) == seen(yaml.parse(text, yaml.BaseLoader))
