extends: bandwidth_fs_5.yaml
name: Bandwidth of a twentieth of the sample rate
controller: {bandwidth: 500 Hz}
expect:
  thd_percent: {value: 3.26, tolerance: 0.7}
  p_w: {value: -4980 W, tolerance: 25 %}
