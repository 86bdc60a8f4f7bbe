# conda env create -f environment.yml && conda activate mvtsp-kit && mvtsp lab
# The bounds are those of pyproject.toml.
name: mvtsp-kit
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - anywidget>=0.9.18
  - beautifulsoup4>=4.13
  - click>=8.2
  - cloudpickle>=3.1
  - defusedxml>=0.7.1
  - ipykernel>=6.29
  - ipython>=8.26
  - ipywidgets>=8.1.5
  - jupyter_client>=8.6
  - jupyter_core>=5.7
  - jupyter_server>=2.14
  - jupyterlab>=4.4
  - lazy-loader>=0.4
  - llvmlite>=0.44
  # The plain name would bring Qt.
  - matplotlib-base>=3.9
  - nbval>=0.11
  - networkx>=3.4
  - nh3>=0.2.21
  - numba>=0.61.2,<0.69
  - numpy>=2.1
  - openpyxl>=3.1.5
  - pandas>=2.2.3
  - pillow>=10.4
  - psutil>=6.1
  - sympy>=1.13.3
  - tqdm>=4.67
  - traitlets>=5.14
  - voila>=0.5.8,<0.6
  - pip
  - pip:
      - clevercsv>=0.8.3
      # conda-forge's galois has at times held numba back.
      - galois>=0.4.6
      - highspy>=1.16.1
      - python-calamine>=0.12
      - -e .
