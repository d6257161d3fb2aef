extends: basic.yaml
name: Dead time
description: 2 us of dead time at 10 kHz cost 14 V against the current, which distorts it.
converter: {dead_time: 2 us}
