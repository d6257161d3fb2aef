extends: bandwidth_fs_5.yaml
name: Bandwidth of a tenth of the sample rate
controller: {bandwidth: 1000 Hz}
expect:
  thd_percent: {value: 1.92, tolerance: 0.4}
  p_w: {value: -4980 W, tolerance: 15 %}
