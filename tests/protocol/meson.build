foreach name : [
    'line', 'line_writer', 'osc', 'pattern', 'player', 'script',
    'dialects/addon', 'dialects/ims', 'dialects/trackers',
    'transport/allow', 'transport/file_access', 'transport/framing', 'transport/lanes',
    'transport/link', 'transport/links', 'transport/schedule', 'transport/udp']
  unit_tests += {'protocol/' + name: support}
endforeach
