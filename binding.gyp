# The build for installs and prebuilds. CMakeLists.txt builds for development, with the same sources and the same
# optimisation and floating-point flags.
{
  'variables': {
    'prebuild%': 0,
  },
  'target_defaults': {
    'include_dirs': ['native'],
    'defines': ['NDEBUG'],
  },
  'targets': [
    {
      'target_name': 'vk_optical_flow',
      'sources': ['<!@(node native/list-sources.cjs)'],
      'include_dirs': ['<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': ['NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],

      # The lists that end in ! take Node's own flags away.
      'cflags!': ['-fno-omit-frame-pointer'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti', '-fno-strict-aliasing', '-std=gnu++17', '-std=gnu++20'],
      'cflags_cc': [
        '-std=c++20', '-fno-math-errno', '-ffp-contract=off', '-fvisibility=hidden', '-Wno-missing-field-initializers',
      ],

      'xcode_settings': {
        'CLANG_CXX_LANGUAGE_STANDARD': 'c++20',
        'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
        'GCC_ENABLE_CPP_RTTI': 'YES',
        'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
        'MACOSX_DEPLOYMENT_TARGET': '11.0',
        'OTHER_CFLAGS': ['-fno-math-errno', '-ffp-contract=off'],
      },

      'conditions': [
        ['OS=="linux"', {
          'libraries': ['-ldl'],
          # A worker thread that ends would otherwise unload code that finalizers and other threads still need.
          'ldflags': ['-Wl,-z,nodelete'],
        }],
        ['OS=="linux" and prebuild==1', {
          'sources': ['native/platform/old_libstdcxx.cpp'],
        }],
        ['OS=="win"', {
          'includes': ['native/platform/msvc.gypi'],
          'sources': ['native/platform/windows_pin.cpp'],
        }],
        ['OS=="win" and target_arch=="x64"', {
          'sources!': ['native/cpu/kernels/avx2.cpp', 'native/cpu/kernels/avx512.cpp'],
          'dependencies': ['kernels_avx2', 'kernels_avx512'],
        }],
      ],
    },
  ],
  'conditions': [
    # gyp has no flags for one file. The linker reads these libraries last and in this order, so of an inline function
    # that several files hold, it keeps the copy for the narrowest instruction set.
    ['OS=="win" and target_arch=="x64"', {
      'targets': [
        {
          'target_name': 'kernels_avx2',
          'type': 'static_library',
          'win_delay_load_hook': 'false',
          'includes': ['native/platform/msvc.gypi'],
          'sources': ['native/cpu/kernels/avx2.cpp'],
          'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/arch:AVX2']}},
        },
        {
          'target_name': 'kernels_avx512',
          'type': 'static_library',
          'win_delay_load_hook': 'false',
          'includes': ['native/platform/msvc.gypi'],
          'sources': ['native/cpu/kernels/avx512.cpp'],
          'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/arch:AVX512']}},
        },
      ],
    }],
  ],
}
