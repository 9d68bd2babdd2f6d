foreach name : ['line', 'osc', 'player', 'script',
    'transport/file_access', 'transport/link', 'transport/schedule', 'transport/udp']
  unit_tests += {'protocol/' + name: support}
endforeach
unit_tests += {'protocol/dialects/trackers': support}
foreach name : ['line_writer', 'transport/allow', 'transport/framing', 'transport/links']
  unit_tests += {'protocol/' + name: support}
endforeach
unit_tests += {'protocol/dialects/addon': support, 'protocol/dialects/ims': support}
unit_tests += {'protocol/transport/lanes': support}
