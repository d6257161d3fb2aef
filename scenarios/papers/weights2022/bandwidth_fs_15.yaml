extends: bandwidth_fs_5.yaml
name: Bandwidth of a fifteenth of the sample rate
controller: {bandwidth: 666.7 Hz}
expect:
  thd_percent: {value: 2.61, tolerance: 0.5}
  p_w: {value: -4980 W, tolerance: 20 %}
